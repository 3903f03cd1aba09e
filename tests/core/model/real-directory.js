// The child process that answers for Linux. Root passes every permission check, so it gives root up first.
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname } from 'node:path';
import { createPerformer, expand, unlockAndDescribe } from './perform.js';

const NOBODY = 65534;
if (process.getuid() === 0) {
  process.setgid(NOBODY);
  process.setuid(NOBODY);
}
process.umask(0o022);

const base = fs.realpathSync(fs.mkdtempSync(`${tmpdir()}/qvfs-model-`));
const root = `${base}/root`;

function orUndefined(action) {
  try {
    return action();
  } catch {
    return undefined;
  }
}

/** Random `..` and links must never reach the machine's own files, so each path is walked here before it is used. */
function staysInside(path) {
  const trail = [];
  let pending = path.slice(root.length).split('/');
  for (let links = 0; pending.length > 0 && links <= 40;) {
    const name = pending.shift();
    if (name === '..' && trail.pop() === undefined) return false;
    if (name === '..' || name === '.' || name === '') continue;
    const target = orUndefined(() => fs.readlinkSync([root, ...trail, name].join('/')));
    if (target === undefined) {
      trail.push(name);
      continue;
    }
    links++;
    if (target.startsWith('/')) trail.length = 0;
    pending = [...target.slice(target.startsWith('/') ? root.length : 0).split('/'), ...pending];
  }
  return true;
}

function passesThroughLink(path) {
  const folder = dirname(path);
  return (orUndefined(() => fs.realpathSync.native(folder)) ?? folder) !== folder;
}

/** A file renamed onto a folder above it, with a slash after either path, is wrong in two ways. */
function isSlashedMoveOntoAncestor([source = '', target = '']) {
  if (!source.endsWith('/') && !target.endsWith('/')) return false;
  return orUndefined(() => {
    const isFolder = fs.lstatSync(source.replace(/\/+$/, '')).isDirectory();
    return !isFolder && `${fs.realpathSync.native(dirname(source))}/`.startsWith(`${fs.realpathSync.native(target)}/`);
  });
}

function isFair({ call, args }) {
  const paths = args.filter((argument) => argument?.path !== undefined).map((argument) => expand(argument, root));
  // Asked to copy a folder, libuv deletes the destination before it fails. That is nothing to imitate.
  if (call === 'copyFile' && orUndefined(() => fs.statSync(paths[0]).isDirectory())) return false;
  // Node's `rm` looks its path up again for each entry, so it loses its way if it removes a link that the path uses.
  if (call === 'rm' && args[1].recursive && passesThroughLink(paths[0])) return false;
  // Linux versions disagree on which fault to name: older ones say ENOTDIR, as qvfs does, and newer ones ENOTEMPTY.
  if (call === 'rename' && isSlashedMoveOntoAncestor(paths)) return false;
  return paths.every(staysInside);
}

process.on('message', async (steps) => {
  fs.mkdirSync(root);
  const { perform, closeAll } = createPerformer(fs, root);
  const outcomes = [];
  for (const step of steps) outcomes.push(isFair(step) ? await perform(step) : null);
  closeAll();
  const tree = unlockAndDescribe(fs, root);
  fs.rmSync(root, { recursive: true });
  process.send({ outcomes, tree });
});
process.on('disconnect', () => fs.rmSync(base, { recursive: true }));
process.send({ root, uid: process.getuid() });
