// Sets the variable here because shells differ in how they do it.
import { spawnSync } from 'node:child_process';

const env = { ...process.env, QVFS_LONG: '1' };
const args = [
  'run',
  '--testTimeout=3600000',
  'tests/storage',
  'tests/package/browsers/firefox.system',
  'tests/package/browsers/webkit.system',
  'tests/core',
  'tests/adapters/node-fs',
  'tests/extensions',
  'tests/adapters/disk',
  'tests/programs/emscripten',
  'tests/tools/vite/plugin',
  'tests/resources/memory',
];
process.exitCode =
  spawnSync(process.execPath, ['node_modules/vitest/vitest.mjs', ...args], { env, stdio: 'inherit' }).status ?? 1;
