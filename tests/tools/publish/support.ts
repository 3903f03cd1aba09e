import { createCipheriv, createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { expect } from 'vitest';

export const sha256 = (bytes: Uint8Array) => createHash('sha256').update(bytes);

/** Bytes without a pattern, the same for one seed. */
export function noise(length: number, seed: number | string = 0): Buffer {
  return createCipheriv('aes-256-ctr', sha256(Buffer.from(`${seed}`)).digest(), Buffer.alloc(16)).update(
    Buffer.alloc(length),
  );
}

/**
 * Reads a release as docs/publishing.md describes it, with none of our code, and checks every hash and size.
 * Gives each file's bytes, and null for a folder.
 */
export function readRelease(read: (path: string) => Buffer): Map<string, Buffer | null> {
  const index = JSON.parse(read('index.json').toString());
  const pieces = index.pieces.map(([hash, size]) => {
    const bytes = read(`pieces/${hash.slice(0, 2)}/${hash}.bin`);
    expect([sha256(bytes).digest('hex'), bytes.length]).toEqual([hash, size]);
    expect(size).toBeLessThanOrEqual(1_000_000);
    return bytes;
  });
  return new Map(
    index.entries.map(([path, content, ...numbers]) => {
      if (content === undefined) return [path, null];
      const parts: Buffer[] = [];
      while (numbers.length > 0) {
        const [piece, offset, length] = numbers.splice(0, 3);
        parts.push(pieces[piece].subarray(offset, offset + length));
      }
      const bytes = Buffer.concat(parts);
      expect(content).toBe(sha256(bytes).digest('base64url').slice(0, 22));
      return [path, bytes];
    }),
  );
}

/** What is published in a folder: the text of each file, and null for each folder. */
export function publishedIn(folder: string): Record<string, string | null> {
  const entries = readRelease((path) => readFileSync(join(folder, path)));
  return Object.fromEntries([...entries].map(([path, bytes]) => [path, bytes?.toString() ?? null]));
}

/** A hash of every file below a folder. */
export function fingerprintOf(folder: string): Record<string, string> {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const paths = files.map((file) => join(file.parentPath, file.name));
  return Object.fromEntries(paths.map((path) => [relative(folder, path), sha256(readFileSync(path)).digest('hex')]));
}

export const piecesIn = (folder: string) => Object.keys(fingerprintOf(folder)).filter((path) => path.endsWith('.bin'));
