import { spawnSync } from 'node:child_process';
import { FsError } from '../../common/fs-error.js';
import { builtInZstd } from '../host.js';

/** Compresses with Node's own zstd if it has one, or else with the `zstd` program if that is installed. */
export function encodeZstd(data: Uint8Array, level: number): Uint8Array | undefined {
  return builtInZstd(data, level) ?? runZstd(data, level);
}

function runZstd(data: Uint8Array, level: number): Uint8Array | undefined {
  // Qt needs the size in the frame's header, and the program cannot measure a pipe.
  const flags = ['-q', '-c', '--no-check', '--ultra', `-${level}`, `--stream-size=${data.length}`];
  const { status, stdout, stderr, error } = spawnSync('zstd', flags, { input: data, maxBuffer: Infinity });
  if (status === 0) return stdout;
  if (error && 'code' in error && error.code === 'ENOENT') return undefined;
  const reason = `the zstd program failed: ${String(stderr ?? '').trim() || error?.message}`;
  throw new FsError('EIO', 'rcc', '', { reason, cause: error });
}
