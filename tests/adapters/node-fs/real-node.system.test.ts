// A system test because the suite states what Node does on Linux: macOS and Windows give other codes and events.
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { onTestFinished } from 'vitest';
import { behavesLikeNode } from './like-node/suite.js';

process.umask(0o022);

behavesLikeNode(async () => {
  const root = fs.realpathSync(fs.mkdtempSync(`${tmpdir()}/qvfs-node-`));
  onTestFinished(() => fs.rmSync(root, { recursive: true }));
  return { fs, root };
});
