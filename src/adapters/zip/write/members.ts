import { asBytes } from '../../../common/bytes.js';
import { MAX_NAME_BYTES, MAX_PATH_BYTES } from '../../../common/path-limits.js';
import { joinPath } from '../../../common/paths.js';
import type { FileSystem, Stat } from '../../../index.js';
import type { Job } from '../../transfer/job.js';
import { MAX_16 } from '../format.js';
import { quote, type Warnings } from '../warnings.js';
import { FolderNames, wellFormed } from './names.js';

/** A file, folder or link to write. Its whole path may be longer than a call takes. */
export interface Member {
  /** The snapshot, or a sandbox of a folder deep in it. */
  fs: FileSystem;
  pathInFs: string;
  /** Relative to the exported folder. */
  path: string;
  stat: Stat;
  /** A link's target. */
  target?: string;
  /**
   * Its name in the archive is this many bytes of the name before it, and then `nameEnding`.
   * Whole names would take memory by the square of a tree's depth.
   */
  prefixLength: number;
  nameEnding: Uint8Array;
}

/** A folder that is being listed. */
interface Folder extends Pick<Member, 'fs' | 'pathInFs' | 'path' | 'prefixLength'> {
  names: FolderNames;
  /** The items still to visit, last first. */
  pending: string[];
}

/** In UTF-8 and with one more name, a path of this length is still within the file system's limit. */
const LONGEST_PATH_IN_FS = 1000;
/** Leaves room in a zip's name for one more item and its slash. */
const LONGEST_PREFIX = MAX_16 - MAX_NAME_BYTES - 1;
/** Takes in what is too deep for a zip's names. */
const OVERFLOW_FOLDER = 'long-paths';

/**
 * Lists what a snapshot holds, or only its item `top`.
 * Each folder comes before its contents, and those in order of name, so that equal trees give equal archives.
 */
export async function listMembers(
  snapshot: FileSystem,
  top: string | undefined,
  job: Job,
  warnings: Warnings,
): Promise<Member[]> {
  const members: Member[] = [];
  const tooDeep: Member[] = [];
  let hasLongPaths = false;
  const root = openFolder({ fs: snapshot, pathInFs: '/', path: '' }, 0, top === undefined ? undefined : [top]);

  async function listBelow(start: Folder): Promise<void> {
    const open = [start];
    for (let folder = open.at(-1); folder; folder = open.at(-1)) {
      await job.pause();
      const item = folder.pending.pop();
      if (item === undefined) {
        open.pop();
        continue;
      }
      // Plain concatenation shares the parent's text, where looking into it would copy it.
      const path = folder === root ? item : `${folder.path}/${item}`;
      if (!job.takes(path)) continue;

      const member = describe(folder, item, path, warnings);
      members.push(member);
      const nameLength = member.prefixLength + member.nameEnding.length;
      if (nameLength > MAX_PATH_BYTES && !hasLongPaths) {
        hasLongPaths = true;
        warnings.say(`Most tools cannot unpack paths of more than ${MAX_PATH_BYTES} bytes, such as ${quote(path)}.`);
      }
      if (member.stat.type !== 'directory') continue;
      if (nameLength > LONGEST_PREFIX) tooDeep.push(member);
      else open.push(openFolder(member, nameLength));
    }
  }

  await listBelow(root);
  const overflow = root.names.claim(OVERFLOW_FOLDER);
  // The list may grow meanwhile.
  for (const [index, folder] of tooDeep.entries()) {
    const name = `${overflow}/${index + 1}/`;
    warnings.say(`The folder ${quote(folder.path)} is too deep for a zip. Its contents were stored in '${name}'.`);
    members.push({ ...folder, prefixLength: 0, nameEnding: asBytes(name) });
    await listBelow(openFolder(folder, name.length));
  }
  return members;
}

/** Gives each member with its name in the archive, which has a final slash for a folder. */
export function* withNames(members: Member[]): Generator<[Member, Uint8Array]> {
  const name = new Uint8Array(MAX_16);
  for (const member of members) {
    name.set(member.nameEnding, member.prefixLength);
    yield [member, name.slice(0, member.prefixLength + member.nameEnding.length)];
  }
}

function openFolder(folder: Pick<Member, 'fs' | 'pathInFs' | 'path'>, prefixLength: number, only?: string[]): Folder {
  const isDeep = folder.pathInFs.length > LONGEST_PATH_IN_FS;
  const { fs, pathInFs } = isDeep ? { fs: folder.fs.sandbox(folder.pathInFs), pathInFs: '/' } : folder;
  const pending = (only ?? fs.list(pathInFs).map(({ name }) => name)).sort().reverse();
  return { fs, pathInFs, path: folder.path, prefixLength, names: new FolderNames(pending), pending };
}

function describe(folder: Folder, item: string, path: string, warnings: Warnings): Member {
  const { fs, prefixLength } = folder;
  const pathInFs = joinPath(folder.pathInFs, item);
  const stat = fs.lstat(pathInFs);
  const name = folder.names.nameFor(item);
  if (name !== item) warnings.say(`A zip cannot hold the name of ${quote(path)}. It was named ${quote(name)}.`);
  const nameEnding = asBytes(stat.type === 'directory' ? `${name}/` : name);
  const member = { fs, pathInFs, path, stat, prefixLength, nameEnding };
  return stat.type === 'symlink' ? { ...member, target: targetOf(member, warnings) } : member;
}

function targetOf({ fs, pathInFs, path }: Member, warnings: Warnings): string {
  const target = fs.readlink(pathInFs);
  const stored = wellFormed(target);
  if (stored !== target) {
    warnings.say(`A zip cannot hold the target of the link ${quote(path)}. It was stored as ${quote(stored)}.`);
  }
  return stored;
}
