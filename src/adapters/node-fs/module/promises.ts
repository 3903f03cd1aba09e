// What a bundler puts in the place of `fs/promises` and `node:fs/promises`.
import type { NodeFsPromises, PromiseCalls } from '../forms/promise-types.js';
import { fs } from './shared.js';

const promises: NodeFsPromises = fs.promises;

export default promises;

// Node's own types would be written into these declarations, and then be needed to read them.
const calls: PromiseCalls = promises;

export const {
  access,
  appendFile,
  chmod,
  chown,
  constants,
  copyFile,
  cp,
  glob,
  lchmod,
  lchown,
  link,
  lstat,
  lutimes,
  mkdir,
  mkdtemp,
  mkdtempDisposable,
  open,
  opendir,
  readdir,
  readFile,
  readlink,
  realpath,
  rename,
  rm,
  rmdir,
  stat,
  statfs,
  symlink,
  truncate,
  unlink,
  utimes,
  watch,
  writeFile,
} = calls;
