import { attempt } from '../binding/attempt.js';
import { contextOf, type QtContext } from '../binding/context.js';
import { Root, withConstants } from '../binding/with-constants.js';
import { makeDirectory } from './changes.js';
import { absolutePathOf, statusOf } from './lookup.js';
import { cleanPath, isAbsolutePath } from './paths.js';
import { displayNameOf, foldersOf, StandardLocation } from './standard-locations.js';
import { EXECUTE } from './status.js';

/** What `locate` looks for. */
const LocateOption = {
  /** A file, or a link to one. The default. */
  LocateFile: 0,
  /** A folder, or a link to one. */
  LocateDirectory: 1,
} as const;

/** Stands in for `PATH`. */
const PROGRAM_FOLDERS = ['/usr/local/bin', '/usr/bin', '/bin'];

const Base: typeof Root & typeof StandardLocation & typeof LocateOption = /* @__PURE__ */ withConstants(
  Root,
  StandardLocation,
  LocateOption,
);

/** The usual folders for documents, settings, data and caches, as on Linux. They need not exist: use `mkpath`. */
export abstract class QStandardPaths extends Base {
  /** The kinds of folder. Each member is also on the class itself. */
  static readonly StandardLocation = StandardLocation;
  /** What `locate` looks for. Each member is also on the class itself. */
  static readonly LocateOption = LocateOption;

  /** The folder where files of a `StandardLocation` are written. */
  static writableLocation(type: number): string {
    return locationsOf(contextOf(this), type)[0] ?? '';
  }

  /** All folders where such files are looked for, the writable one first. */
  static standardLocations(type: number): string[] {
    return locationsOf(contextOf(this), type);
  }

  /** The first path that `locateAll` finds; empty if there is none. */
  static locate(type: number, fileName: string, options: number = LocateOption.LocateFile): string {
    return search(contextOf(this), type, fileName, options)[0] ?? '';
  }

  /** The paths of a file, or with `LocateDirectory` a folder, in each of `standardLocations` that has it. */
  static locateAll(type: number, fileName: string, options: number = LocateOption.LocateFile): string[] {
    return search(contextOf(this), type, fileName, options);
  }

  /** The absolute path of an executable file in `paths`, or in `/usr/local/bin`, `/usr/bin` or `/bin`; or empty. */
  static findExecutable(executableName: string, paths: readonly string[] = []): string {
    const context = contextOf(this);
    const folders = paths.length ? paths : PROGRAM_FOLDERS;
    const candidates = isAbsolutePath(executableName)
      ? [executableName]
      : folders.map((folder) => absolutePathOf(context, `${folder}/${executableName}`));
    const found = candidates.find((path) => {
      const status = statusOf(context, path);
      return status?.type === 'file' && status.mode & EXECUTE;
    });
    return cleanPath(found ?? '');
  }

  /** The English name of a `StandardLocation`. */
  static displayName(type: number): string {
    return displayNameOf(type);
  }

  /** Moves the writable folders for data, settings, state and caches into `~/.qttest`, or back. */
  static setTestModeEnabled(enabled: boolean): void {
    contextOf(this).usesTestLocations = enabled;
  }

  /** Whether test mode is on. */
  static isTestModeEnabled(): boolean {
    return !!contextOf(this).usesTestLocations;
  }
}

/** The runtime folder is the only one that Qt makes, and there is none if it cannot. */
function locationsOf(context: QtContext, type: number): string[] {
  const folders = foldersOf(context, type);
  if (type !== StandardLocation.RuntimeLocation) return folders;
  return folders.filter((path) =>
    attempt(context, () => makeDirectory(context, path, { mode: 0o700, recursive: true })),
  );
}

function search(context: QtContext, type: number, fileName: string, options: number): string[] {
  const wanted = options & LocateOption.LocateDirectory ? 'directory' : 'file';
  const paths = locationsOf(context, type).map((folder) => `${folder}/${fileName}`);
  return paths.filter((path) => statusOf(context, path)?.type === wanted);
}
