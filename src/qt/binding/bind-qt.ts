import { FileSystem } from '../../core/file-system.js';
import { FsError } from '../../common/fs-error.js';
import { classIn, createContext, type QtClass, type QtContext } from './context.js';
import { copyResource } from '../resources/copy-resource.js';
import { loadResource } from '../resources/load-resource.js';
import { qCompress, qUncompress } from '../resources/qcompress.js';
import { QBuffer } from '../device/qbuffer.js';
import { QDataStream } from '../data/qdatastream.js';
import { QDir, QFileInfo } from '../dir/qdir-qfileinfo.js';
import { QDirIterator } from '../dir/qdiriterator.js';
import { QDirListing } from '../dir/qdirlisting.js';
import { QFile } from '../file/qfile.js';
import { QFileDevice } from '../file/qfiledevice.js';
import { QFileSystemWatcher } from '../dir/qfilesystemwatcher.js';
import { QIODevice } from '../device/qiodevice.js';
import { QLocale } from '../resources/qlocale.js';
import { QLockFile } from '../lock/qlockfile.js';
import { QResource } from '../resources/qresource.js';
import { QSaveFile } from '../file/qsavefile.js';
import { QSettings } from '../settings/qsettings.js';
import { QStorageInfo } from '../dir/qstorageinfo.js';
import { QTemporaryDir } from '../dir/qtemporarydir.js';
import { QTemporaryFile } from '../file/qtemporaryfile.js';

/** What `bindQt` returns: the Qt classes and functions under their usual names. */
export interface BoundQt {
  readonly QBuffer: typeof QBuffer;
  readonly QDataStream: typeof QDataStream;
  readonly QDir: typeof QDir;
  readonly QDirIterator: typeof QDirIterator;
  readonly QDirListing: typeof QDirListing;
  readonly QFile: typeof QFile;
  readonly QFileDevice: typeof QFileDevice;
  readonly QFileInfo: typeof QFileInfo;
  readonly QFileSystemWatcher: typeof QFileSystemWatcher;
  readonly QIODevice: typeof QIODevice;
  readonly QLocale: typeof QLocale;
  readonly QLockFile: typeof QLockFile;
  readonly QResource: typeof QResource;
  readonly QSaveFile: typeof QSaveFile;
  readonly QSettings: typeof QSettings;
  readonly QStorageInfo: typeof QStorageInfo;
  readonly QTemporaryDir: typeof QTemporaryDir;
  readonly QTemporaryFile: typeof QTemporaryFile;
  readonly copyResource: typeof copyResource;
  readonly loadResource: typeof loadResource;
  readonly qCompress: typeof qCompress;
  readonly qUncompress: typeof qUncompress;
}

/**
 * The Qt classes for one file system, sandbox, snapshot or transaction. Each call gives a binding with its own
 * current directory, search paths, locale and resources. Its objects are instances of the ordinary classes.
 */
export function bindQt(fs: FileSystem): BoundQt;
/**
 * Also binds classes that an app carries only if it imports them, as in `bindQt(fs, { QStandardPaths })`. Those of
 * `qvfs/legacy` can be given too, and replace the ones of the same name.
 */
export function bindQt<More extends Record<string, QtClass>>(
  fs: FileSystem,
  more: More,
): Omit<BoundQt, keyof More> & More;
export function bindQt(fs: FileSystem, more: Record<string, QtClass> = {}): BoundQt {
  if (!(fs instanceof FileSystem)) {
    throw new FsError('EINVAL', 'bindQt', '', { reason: 'it takes a FileSystem, which `await mount()` gives' });
  }
  // `fileSystems.map(bindQt)` passes an index, which has no entries.
  const moreClasses = Object.entries(more);
  if (typeof more === 'function' || moreClasses.some(([, base]) => typeof base !== 'function')) {
    throw new FsError('EINVAL', 'bindQt', '', { reason: 'give more classes as in bindQt(fs, { QStandardPaths })' });
  }
  const context = createContext(fs);
  const bind = <T extends QtClass>(base: T): T => bindStatics(context, base);
  // The functions find their context on `this`, as statics do.
  const owner = bind(QResource);
  return {
    QBuffer: bind(QBuffer),
    QDataStream: bind(QDataStream),
    QDir: bind(QDir),
    QDirIterator: bind(QDirIterator),
    QDirListing: bind(QDirListing),
    QFile: bind(QFile),
    QFileDevice: bind(QFileDevice),
    QFileInfo: bind(QFileInfo),
    QFileSystemWatcher: bind(QFileSystemWatcher),
    QIODevice: bind(QIODevice),
    QLocale: bind(QLocale),
    QLockFile: bind(QLockFile),
    QResource: owner,
    QSaveFile: bind(QSaveFile),
    QSettings: bind(QSettings),
    QStorageInfo: bind(QStorageInfo),
    QTemporaryDir: bind(QTemporaryDir),
    QTemporaryFile: bind(QTemporaryFile),
    copyResource: copyResource.bind(owner),
    loadResource: loadResource.bind(owner),
    qCompress,
    qUncompress: qUncompress.bind(owner),
    ...Object.fromEntries(moreClasses.map(([name, base]) => [name, bind(base)])),
  };
}

/** Without this, a static passed as a callback, as in `paths.forEach(QFile.remove)`, would work on other files. */
function bindStatics<T extends QtClass>(context: QtContext, base: T): T {
  const bound = classIn(context, base);
  for (let owner: unknown = base; owner !== Function.prototype; owner = Object.getPrototypeOf(owner)) {
    for (const name of Object.getOwnPropertyNames(owner)) {
      const member: unknown = Reflect.get(base, name);
      if (typeof member === 'function') Reflect.set(bound, name, member.bind(bound));
    }
  }
  return Object.defineProperty(bound, 'name', { value: base.name });
}
