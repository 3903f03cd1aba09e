// Not with `crypto.subtle`, which copies all that it hashes.

import { sha256, sha384, sha512 } from '@noble/hashes/sha2.js';
import { Pacer } from '../common/pacing.js';
import { refuse } from '../rcc/read/limits.js';

/** The strongest first. */
const ALGORITHMS = { sha512, sha384, sha256 };
const HASHED_AT_A_TIME = 1 << 16;

/** Checks bytes as Subresource Integrity does, except that a value with no usable hash is an error and not a pass. */
export async function checkIntegrity(bytes: Uint8Array, integrity: string | undefined): Promise<void> {
  if (!integrity) return;
  // Padding and the options after a `?` do not count.
  const hashes = integrity.replace(/=|\?\S*/g, '').split(/\s+/);
  const [name, algorithm] =
    Object.entries(ALGORITHMS).find(([name]) => hashes.some((hash) => hash.startsWith(`${name}-`))) ??
    refuse("integrity must be 'sha256-', 'sha384-' or 'sha512-' and a hash in base64", 'EINVAL');
  const hasher = algorithm.create();
  const pacer = new Pacer();
  for (let at = 0; at < bytes.length; at += HASHED_AT_A_TIME) {
    hasher.update(bytes.subarray(at, at + HASHED_AT_A_TIME));
    await pacer.pauseIfDue();
  }
  const actual = `${name}-${btoa(String.fromCharCode(...hasher.digest()))}`;
  if (!hashes.map(urlSafe).includes(urlSafe(actual))) refuse(`the integrity check failed: the hash is ${actual}`);
}

/** A hash may be written in either alphabet of base64. */
function urlSafe(hash: string): string {
  return hash.replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
}
