// QDir and QFileInfo make each other, so the members that do so share this file and no import runs in a circle.

import { classIn, contextOf, type QtContext } from '../binding/context.js';
import { currentPath } from '../paths/current-directory.js';
import { DirBase, type ListingArguments } from './dir-base.js';
import { FileInfoBase } from './file-info-base.js';
import { HOME_PATH, TEMP_PATH } from '../paths/paths.js';

/** A folder in the file system or in the resources: its path, its listing, and changes inside it. */
export class QDir extends DirBase {
  /** The current directory, by its absolute path. */
  static current(): QDir {
    return dirIn(contextOf(this), currentPath(contextOf(this)));
  }

  /** `/home/user`. */
  static home(): QDir {
    return dirIn(contextOf(this), HOME_PATH);
  }

  /** `/`. */
  static root(): QDir {
    return dirIn(contextOf(this), '/');
  }

  /** `/tmp`. */
  static temp(): QDir {
    return dirIn(contextOf(this), TEMP_PATH);
  }

  /** A list of one, the root, as on Linux. */
  static drives(): QFileInfo[] {
    return [new (classIn(contextOf(this), QFileInfo))('/')];
  }

  /** As `entryList`, with a QFileInfo for each name. */
  entryInfoList(...args: ListingArguments): QFileInfo[] {
    return this.entries(...args).map((entry) => new QFileInfo(entry));
  }
}

/** The parts of a path, and the kind, size, permissions and times of what is there. Answers are cached. */
export class QFileInfo extends FileInfoBase {
  /** The folder that `path` names, which is the parent even if this is a folder. */
  dir(): QDir {
    return dirIn(this.context, this.path());
  }

  /** The folder that `absolutePath` names. */
  absoluteDir(): QDir {
    return dirIn(this.context, this.absolutePath());
  }
}

function dirIn(context: QtContext, path: string): QDir {
  return new (classIn(context, QDir))(path);
}
