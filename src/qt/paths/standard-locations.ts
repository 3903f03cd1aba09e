// Where a Linux desktop keeps each kind of file when no XDG variable is set.

import { FsError } from '../../common/fs-error.js';
import { joinPath } from '../../common/paths.js';
import type { QtContext } from '../binding/context.js';
import { HOME_PATH, TEMP_PATH } from './paths.js';
import { applicationNameOf } from './qcoreapplication.js';

/** The kinds of folder, with Qt 6's values. */
export const StandardLocation = {
  /** `~/Desktop`. */
  DesktopLocation: 0,
  /** `~/Documents`. */
  DocumentsLocation: 1,
  /** `~/.local/share/fonts`. */
  FontsLocation: 2,
  /** `~/.local/share/applications`. */
  ApplicationsLocation: 3,
  /** `~/Music`. */
  MusicLocation: 4,
  /** `~/Videos`. */
  MoviesLocation: 5,
  /** `~/Pictures`. */
  PicturesLocation: 6,
  /** `/tmp`. */
  TempLocation: 7,
  /** `/home/user`. */
  HomeLocation: 8,
  /** The same folder as `AppDataLocation`. */
  AppLocalDataLocation: 9,
  /** Qt 5's name for `AppLocalDataLocation`. */
  DataLocation: 9,
  /** The app's folder in `~/.cache`. */
  CacheLocation: 10,
  /** `~/.local/share`. */
  GenericDataLocation: 11,
  /** `/tmp/runtime-user`, which asking for it makes. */
  RuntimeLocation: 12,
  /** `~/.config`. */
  ConfigLocation: 13,
  /** `~/Downloads`. */
  DownloadLocation: 14,
  /** `~/.cache`. */
  GenericCacheLocation: 15,
  /** `~/.config`. */
  GenericConfigLocation: 16,
  /** The app's folder in `~/.local/share`. */
  AppDataLocation: 17,
  /** The app's folder in `~/.config`. */
  AppConfigLocation: 18,
  /** `~/Public`. */
  PublicShareLocation: 19,
  /** `~/Templates`. */
  TemplatesLocation: 20,
  /** The app's folder in `~/.local/state`. */
  StateLocation: 21,
  /** `~/.local/state`. */
  GenericStateLocation: 22,
} as const;

/** The user's folder, the one that stands in for it in test mode, and the system's folders. */
interface Folders {
  readonly own: string;
  readonly inTests?: string;
  readonly system?: readonly string[];
}

interface Place extends Folders {
  readonly displayName: string;
  /** Whether the organization's and the app's name follow each folder. */
  readonly isPerApp?: boolean;
}

const inHome = (path: string): string => joinPath(HOME_PATH, path);

const DATA = {
  own: inHome('.local/share'),
  inTests: inHome('.qttest/share'),
  system: ['/usr/local/share', '/usr/share'],
};
const CONFIG: Folders = { own: inHome('.config'), inTests: inHome('.qttest/config'), system: ['/etc/xdg'] };
const CACHE: Folders = { own: inHome('.cache'), inTests: inHome('.qttest/cache') };
const STATE: Folders = { own: inHome('.local/state'), inTests: inHome('.qttest/state') };

function inData(name: string, ...older: string[]): Folders {
  const below = (folder: string): string => joinPath(folder, name);
  return { own: below(DATA.own), inTests: below(DATA.inTests), system: [...older, ...DATA.system.map(below)] };
}

const PLACES: Readonly<Record<number, Place>> = {
  [StandardLocation.DesktopLocation]: { displayName: 'Desktop', own: inHome('Desktop') },
  [StandardLocation.DocumentsLocation]: { displayName: 'Documents', own: inHome('Documents') },
  [StandardLocation.FontsLocation]: { displayName: 'Fonts', ...inData('fonts', inHome('.fonts')) },
  [StandardLocation.ApplicationsLocation]: { displayName: 'Applications', ...inData('applications') },
  [StandardLocation.MusicLocation]: { displayName: 'Music', own: inHome('Music') },
  [StandardLocation.MoviesLocation]: { displayName: 'Movies', own: inHome('Videos') },
  [StandardLocation.PicturesLocation]: { displayName: 'Pictures', own: inHome('Pictures') },
  [StandardLocation.TempLocation]: { displayName: 'Temporary Directory', own: TEMP_PATH },
  [StandardLocation.HomeLocation]: { displayName: 'Home', own: HOME_PATH },
  [StandardLocation.AppLocalDataLocation]: { displayName: 'Application Data', ...DATA, isPerApp: true },
  [StandardLocation.CacheLocation]: { displayName: 'Cache', ...CACHE, isPerApp: true },
  [StandardLocation.GenericDataLocation]: { displayName: 'Shared Data', ...DATA },
  [StandardLocation.RuntimeLocation]: { displayName: 'Runtime', own: joinPath(TEMP_PATH, 'runtime-user') },
  [StandardLocation.ConfigLocation]: { displayName: 'Configuration', ...CONFIG },
  [StandardLocation.DownloadLocation]: { displayName: 'Download', own: inHome('Downloads') },
  [StandardLocation.GenericCacheLocation]: { displayName: 'Shared Cache', ...CACHE },
  [StandardLocation.GenericConfigLocation]: { displayName: 'Shared Configuration', ...CONFIG },
  [StandardLocation.AppDataLocation]: { displayName: 'Application Configuration', ...DATA, isPerApp: true },
  [StandardLocation.AppConfigLocation]: { displayName: 'Application Configuration', ...CONFIG, isPerApp: true },
  [StandardLocation.PublicShareLocation]: { displayName: 'Public', own: inHome('Public') },
  [StandardLocation.TemplatesLocation]: { displayName: 'Templates', own: inHome('Templates') },
  [StandardLocation.StateLocation]: { displayName: 'State', ...STATE, isPerApp: true },
  [StandardLocation.GenericStateLocation]: { displayName: 'Shared State', ...STATE },
};

/** The folders for a `StandardLocation`, the writable one first. */
export function foldersOf(context: QtContext, type: number): string[] {
  const { own, inTests = own, system = [], isPerApp } = placeOf(type);
  const names = isPerApp ? [context.organizationName, applicationNameOf(context)].filter(Boolean) : [];
  return [context.usesTestLocations ? inTests : own, ...system].map((folder) => [folder, ...names].join('/'));
}

export function displayNameOf(type: number): string {
  return placeOf(type).displayName;
}

function placeOf(type: number): Place {
  const place = PLACES[type];
  if (!place) throw new FsError('EINVAL', 'locate', '', { reason: `${type} is not a QStandardPaths location` });
  return place;
}
