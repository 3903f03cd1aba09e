// Which files the arguments of a QSettings name, as on Linux.

import { FsError } from '../../common/fs-error.js';
import { joinPath } from '../../common/paths.js';
import type { QtContext } from '../binding/context.js';
import { absolutePathOf } from '../paths/lookup.js';
import { isAbsolutePath } from '../paths/paths.js';
import { applicationNameOf } from '../paths/qcoreapplication.js';
import { resolveSearchPath } from '../paths/search-paths.js';
import { foldersOf, StandardLocation } from '../paths/standard-locations.js';

/** Both are INI files, as on Linux. */
export const SettingsFormat = {
  /** The file's name ends in `.conf`. The default. */
  NativeFormat: 0,
  /** The file's name ends in `.ini`. */
  IniFormat: 1,
} as const;

/** Whose settings they are. */
export const SettingsScope = {
  /** In `~/.config`, with the system's as a fallback. The default. */
  UserScope: 0,
  /** In `/etc/xdg`. */
  SystemScope: 1,
} as const;

/** What `new QSettings` and `QSettings.load` take. Without names, those of `QCoreApplication` are used. */
export type SettingsArguments =
  | [scope?: number]
  | [organization: string, application?: string]
  | [scope: number, organization: string, application?: string]
  | [format: number, scope: number, organization: string, application?: string]
  | [fileName: string, format: number];

export interface SettingsPlace {
  readonly format: number;
  readonly scope: number;
  readonly organization: string;
  readonly application: string;
  /** The file that is written, and then the fallbacks. All are absolute. */
  readonly paths: readonly string[];
  /** Qt finds files for settings that belong to no organization, but counts that as an error. */
  readonly failure?: FsError;
}

export function placeOf(context: QtContext, given: readonly unknown[]): SettingsPlace {
  // Ported code may pass a null parent.
  const args = given.slice(0, given.findLastIndex((arg) => arg != null) + 1);
  const shape = args.map((arg) => (typeof arg === 'string' ? 's' : arg === 0 || arg === 1 ? 'n' : '?')).join('');
  const numbers = args.filter((arg) => typeof arg === 'number');
  const [first, application = ''] = args.filter((arg) => typeof arg === 'string');
  if (shape === 'sn') {
    const paths = [locate(context, resolveSearchPath(context, first!))];
    return { format: numbers[0]!, scope: SettingsScope.UserScope, organization: '', application: '', paths };
  }
  if (!/^(n?|n{0,2}ss?)$/.test(shape)) {
    const reason =
      'it takes (organization, application), with a scope or a format and a scope first, or (fileName, format)';
    throw new FsError('EINVAL', 'QSettings', '', { reason });
  }
  const scope = numbers.pop() ?? SettingsScope.UserScope;
  if (first !== undefined)
    return namedPlace(context, numbers[0] ?? SettingsFormat.NativeFormat, scope, first, application);
  const organization = context.organizationName || (context.organizationDomain ?? '');
  const format = context.settingsFormat ?? SettingsFormat.NativeFormat;
  return namedPlace(context, format, scope, organization, applicationNameOf(context));
}

export function setSettingsFolder(context: QtContext, format: number, scope: number, path: string): void {
  (context.settingsFolders ??= new Map()).set(`${format} ${scope}`, resolveSearchPath(context, path));
}

function namedPlace(
  context: QtContext,
  format: number,
  scope: number,
  organization: string,
  application: string,
): SettingsPlace {
  const owner = organization || 'Unknown Organization';
  const suffix = format === SettingsFormat.IniFormat ? '.ini' : '.conf';
  const names = application ? [`${owner}/${application}`, owner] : [owner];
  const usualFolders = foldersOf(context, StandardLocation.GenericConfigLocation);
  const paths = [SettingsScope.UserScope, SettingsScope.SystemScope].slice(scope).flatMap((each) => {
    const folder = context.settingsFolders?.get(`${format} ${each}`) ?? usualFolders[each]!;
    return names.map((name) => locate(context, joinPath(folder, name + suffix)));
  });
  const reason = 'name the organization, here or with QCoreApplication.setOrganizationName';
  const failure = organization ? undefined : new FsError('EINVAL', 'QSettings', paths[0], { reason });
  return { format, scope, organization, application, paths, failure };
}

function locate(context: QtContext, path: string): string {
  const absolute = absolutePathOf(context, path);
  if (isAbsolutePath(absolute)) return absolute;
  throw new FsError('ENOENT', 'QSettings', path, {
    reason: path ? 'the current directory is gone' : 'the file has no name',
  });
}
