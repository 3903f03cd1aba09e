import { createHash, randomBytes } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { download, downloadIfNewer } from '../../src/resources/download.js';
import { checkIntegrity } from '../../src/resources/integrity.js';
import { PIECE_SIZE } from '../../src/resources/memory.js';
import { serve } from '../support/site.js';

const URL = 'http://qvfs.invalid/a.rcc';
const contents = randomBytes(2 * PIECE_SIZE + 5);

afterEach(() => {
  vi.unstubAllGlobals();
  vi.useRealTimers();
});

describe('a download is whole, and has a buffer of its own size', () => {
  const expectWhole = ({ bytes }, expected: Buffer) =>
    expect([expected.equals(bytes), bytes.buffer.byteLength]).toEqual([true, expected.length]);

  test.each([
    ['with a length', contents, { 'Content-Length': contents.length }],
    ['without one', contents, {}],
    ['compressed', gzipSync(contents), { 'Content-Encoding': 'gzip' }],
  ])('from a server, %s', async (_, body, headers) => {
    const site = await serve({ routes: { '/a': (_, response) => response.writeHead(200, headers).end(body) } });
    onTestFinished(() => site.stop());
    expectWhole(await download(`${site.url}/a`, {}, 'default'), contents);
  });

  test.each([0, 1, PIECE_SIZE, PIECE_SIZE + 1, contents.length])(
    'with %i bytes from a stream that is no byte stream, whatever length it claims',
    async (size) => {
      const expected = contents.subarray(0, size);
      for (const claim of [size, size - 1, size + 1, 3, 5 * PIECE_SIZE, 1.5, 'many']) {
        const chunks = [expected.subarray(0, 7), new Uint8Array(), expected.subarray(7)];
        const headers = { 'Content-Length': String(claim) };
        vi.stubGlobal('fetch', async () => new Response(ReadableStream.from(chunks), { headers }));
        expectWhole(await download(URL, {}, 'default'), expected);
      }
    },
  );
});

describe('a server that takes its time', () => {
  /** Sends its headers after the first delay and a byte after each further one, by a clock that the test turns. */
  function answerAfter(first: number, ...further: number[]) {
    vi.useFakeTimers();
    vi.stubGlobal('fetch', async (_, { signal }) => {
      const wait = (delay: number) =>
        new Promise((resolve, reject) => {
          if (delay < Infinity) setTimeout(resolve, delay);
          signal?.addEventListener('abort', () => reject(signal.reason));
        });
      async function* body() {
        for (const delay of further) yield await wait(delay).then(() => Uint8Array.of(1));
      }
      await wait(first);
      return new Response(ReadableStream.from(body()));
    });
  }

  /** The length of the download or the message of its error, at each of these times. */
  async function outcomesOf(loading, ...times: number[]) {
    let outcome;
    loading.then(
      ({ bytes }) => (outcome = bytes.length),
      ({ message }) => (outcome = message),
    );
    const start = Date.now();
    const outcomes = [];
    for (const time of times) {
      await vi.advanceTimersByTimeAsync(start + time - Date.now());
      outcomes.push(outcome);
    }
    expect(vi.getTimerCount()).toBe(0);
    return outcomes;
  }

  const update = (options = {}) => downloadIfNewer(URL, options, { etag: '"1"', lastModified: null });
  const stalled = expect.stringContaining('nothing came for 3000 ms');

  test.each([
    ['before its answer', [Infinity]],
    ['after its headers', [0, Infinity]],
    ['in the middle', [0, 0, Infinity]],
  ])('is given up on if it stalls %s', async (_, [first, ...further]) => {
    answerAfter(first, ...further);
    expect(await outcomesOf(update(), 2999, 3600)).toEqual([undefined, stalled]);
  });

  test('may take longer in all, while something keeps coming', async () => {
    answerAfter(2900, 2900, 2900, 2900);
    expect(await outcomesOf(update(), 12_000)).toEqual([3]);
  });

  test('is waited for as long as stallTimeout says, and without end where there is no copy', async () => {
    answerAfter(60_000, 0);
    expect(await outcomesOf(update({ stallTimeout: Infinity }), 61_000)).toEqual([1]);
    answerAfter(60_000, 0);
    expect(await outcomesOf(download(URL, {}, 'no-cache'), 61_000)).toEqual([1]);
  });
});

test.each(['sha256', 'sha384', 'sha512'])(
  '%s agrees with Node, and notices a change of the last byte',
  async (name) => {
    for (const size of [1, 1 << 16, 200_001]) {
      const bytes = Buffer.from(contents.subarray(0, size));
      const integrity = `${name}-${createHash(name).update(bytes).digest('base64')}`;
      await checkIntegrity(bytes, integrity);
      bytes[size - 1] ^= 1;
      await expect(checkIntegrity(bytes, integrity)).rejects.toMatchObject({ code: 'EBADMSG' });
    }
  },
);
