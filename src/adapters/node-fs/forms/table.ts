import { truncate, readFile } from '../calls/contents.js';
import { cp } from '../calls/copy-tree.js';
import * as descriptors from '../calls/descriptors.js';
import type { Job } from '../calls/job.js';
import { opendir, readdir } from '../calls/listings.js';
import * as metadata from '../calls/metadata.js';
import * as names from '../calls/names.js';
import type { Context } from '../context.js';

/** Checks a call's arguments, and gives its job. */
export type Check<T = unknown> = (context: Context, ...args: unknown[]) => Job<T>;

/** A call's check, and how many of its arguments cannot be left out. A callback comes after those. */
export type Row = readonly [check: Check, required: number];

/** The calls that take the same arguments and give the same result in all three forms. */
export const ON_PATHS = {
  access: [metadata.access, 1],
  chmod: [metadata.chmod, 2],
  chown: [metadata.chown, 3],
  copyFile: [names.copyFile, 2],
  cp: [cp, 2],
  lchown: [metadata.lchown, 3],
  link: [names.link, 2],
  lstat: [metadata.lstat, 1],
  lutimes: [metadata.lutimes, 3],
  mkdir: [names.mkdir, 1],
  mkdtemp: [names.mkdtemp, 1],
  opendir: [opendir, 1],
  readdir: [readdir, 1],
  readlink: [names.readlink, 1],
  rename: [names.rename, 2],
  rm: [names.rm, 1],
  rmdir: [names.rmdir, 1],
  stat: [metadata.stat, 1],
  statfs: [metadata.statfs, 1],
  symlink: [names.symlink, 2],
  unlink: [names.unlink, 1],
  utimes: [metadata.utimes, 3],
} satisfies Record<string, Row>;

/** The calls that take or give descriptors, and are alike in the synchronous and the callback form. */
export const ON_DESCRIPTORS = {
  close: [descriptors.close, 1],
  fchmod: [descriptors.fchmod, 2],
  fchown: [descriptors.fchown, 3],
  fdatasync: [descriptors.fdatasync, 1],
  fstat: [descriptors.fstat, 1],
  fsync: [descriptors.fsync, 1],
  ftruncate: [descriptors.ftruncate, 1],
  futimes: [descriptors.futimes, 3],
  open: [descriptors.open, 1],
  readFile: [readFile, 1],
  truncate: [truncate, 1],
} satisfies Record<string, Row>;

/** Names each function after its key, for stack traces and for wrappers that copy the name. */
export function named<Calls extends object>(calls: Calls): Calls {
  for (const [name, call] of Object.entries(calls)) {
    if (typeof call === 'function') Object.defineProperty(call, 'name', { value: name });
  }
  return calls;
}
