import { QFile as ModernFile } from '../index.js';
import { combine, type Flags } from './jambi-flags.js';

/** QFile with the names of Qt 3, Qt 4 and Qt Jambi as well. */
export class QFile extends ModernFile {
  /** The same as `symLinkTarget`. */
  static readLink(fileName: string): string {
    return super.symLinkTarget(fileName);
  }

  /** Replaces a file's `Permission` flags. */
  static override setPermissions(fileName: string, ...permissions: Flags): boolean {
    return super.setPermissions(fileName, combine(permissions));
  }

  /** The same as `fileName`. */
  name(): string {
    return this.fileName();
  }

  /** The same as `setFileName`. */
  setName(name: string): void {
    this.setFileName(name);
  }

  /** The same as `symLinkTarget`. */
  readLink(): string {
    return this.symLinkTarget();
  }

  /** Opens the file with `OpenModeFlag`s, which may be in an array. `permissions` apply only if this creates it. */
  override open(mode: number | readonly number[], permissions?: number): boolean {
    return super.open(combine([mode]), permissions);
  }

  /** Replaces the `Permission` flags. */
  override setPermissions(...permissions: Flags): boolean {
    return super.setPermissions(combine(permissions));
  }
}
