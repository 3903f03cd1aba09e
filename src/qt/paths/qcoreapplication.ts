import { contextOf, fileSystemOf, type QtContext } from '../binding/context.js';

/** The names that `QStandardPaths` and `QSettings` make an app's own paths from. */
export abstract class QCoreApplication {
  /** The name that was set, or else the one that the file system was mounted under. */
  static applicationName(): string {
    return applicationNameOf(contextOf(this));
  }

  /** Sets the app's name. An empty one means the default. */
  static setApplicationName(name: string): void {
    contextOf(this).applicationName = name;
  }

  /** The name that was set; empty by default. */
  static organizationName(): string {
    return contextOf(this).organizationName ?? '';
  }

  /** Sets the name of the folder that the app's own folders are in. */
  static setOrganizationName(name: string): void {
    contextOf(this).organizationName = name;
  }

  /** The domain that was set; empty by default. */
  static organizationDomain(): string {
    return contextOf(this).organizationDomain ?? '';
  }

  /** Sets what `QSettings` takes for the organization if that has no name. */
  static setOrganizationDomain(domain: string): void {
    contextOf(this).organizationDomain = domain;
  }
}

/** Qt's default is the name of the executable. */
export function applicationNameOf(context: QtContext): string {
  return context.applicationName || fileSystemOf(context).name;
}
