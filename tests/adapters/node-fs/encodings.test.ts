import fc from 'fast-check';
import { expect, test } from 'vitest';
import { codecOf } from '../../../src/adapters/node-fs/values/encodings.js';

const ENCODINGS = ['utf8', 'utf16le', 'latin1', 'ascii', 'base64', 'base64url', 'hex'] as const;
const settings = { seed: 1, numRuns: 300 };

test.each(ENCODINGS)('%s decodes any bytes as Buffer does', (encoding) => {
  const same = (bytes: Uint8Array) =>
    expect(codecOf(encoding).decode(bytes)).toBe(Buffer.from(bytes).toString(encoding));
  fc.assert(
    fc.property(fc.uint8Array(), (bytes) => void same(bytes.subarray(1))),
    settings,
  );
  same(Uint8Array.from({ length: 300_000 }, (_, index) => index * 7));
});

test.each(ENCODINGS)('%s encodes untidy text as Buffer does', (encoding) => {
  const texts = fc.string({ unit: fc.constantFrom(...'0a9Fz+/-_= \nä') });
  const same = (text: string) => expect([...codecOf(encoding).encode(text)]).toEqual([...Buffer.from(text, encoding)]);
  fc.assert(
    fc.property(texts, (text) => void same(text)),
    settings,
  );
});
