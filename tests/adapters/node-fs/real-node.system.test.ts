// A system test because the suite states what Node does on Linux: macOS and Windows give other codes and events.
import realConstants from 'node:constants';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import constants from 'qvfs/fs/module/constants';
import { expect, onTestFinished, test } from 'vitest';
import { behavesLikeNode } from './like-node/suite.js';

process.umask(0o022);

behavesLikeNode(async () => {
  const root = fs.realpathSync(fs.mkdtempSync(`${tmpdir()}/qvfs-node-`));
  onTestFinished(() => fs.rmSync(root, { recursive: true }));
  return { fs, root };
});

// A few flags of open differ between processors.
test.runIf(process.arch === 'x64')("the numbers of qvfs/fs/module/constants are Node's", () => {
  expect({ ...realConstants }).toMatchObject(constants);
});
