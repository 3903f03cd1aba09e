import type { Bytes } from '../common/bytes.js';
import { refuse } from '../rcc/read/limits.js';

/** Checks bytes as Subresource Integrity does, except that a value with no usable hash is an error and not a pass. */
export async function checkIntegrity(bytes: Uint8Array, integrity: string | undefined): Promise<void> {
  if (!integrity) return;
  // Padding and the options after a `?` do not count.
  const hashes = integrity.replace(/=|\?\S*/g, '').split(/\s+/);
  const bits = [512, 384, 256].find((size) => hashes.some((hash) => hash.startsWith(`sha${size}-`)));
  if (!bits) refuse("integrity must be 'sha256-', 'sha384-' or 'sha512-' and a hash in base64", 'EINVAL');
  if (!crypto.subtle) refuse('integrity needs HTTPS or localhost', 'ENOTSUP');
  const digest = new Uint8Array(await crypto.subtle.digest(`SHA-${bits}`, bytes as Bytes));
  const actual = `sha${bits}-${btoa(String.fromCharCode(...digest))}`;
  if (!hashes.map(urlSafe).includes(urlSafe(actual))) refuse(`the integrity check failed: the hash is ${actual}`);
}

/** A hash may be written in either alphabet of base64. */
function urlSafe(hash: string): string {
  return hash.replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
}
