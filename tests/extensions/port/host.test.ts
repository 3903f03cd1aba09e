// The host, given messages that no real guest would send.

import fc from 'fast-check';
import type { SandboxOptions } from 'qvfs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { dump, LONG_RUN } from '../../storage/helpers.js';
import { carries, JAIL, newHost, observersOf, SECRET, setClock, survey, until } from './pair.js';
import { rawGuest, type Reply, stepOf, syncOf } from './raw-guest.js';

const MIB = 1 << 20;
const settings = { seed: 1, numRuns: LONG_RUN ? 5000 : 150 };

async function greeted(options: SandboxOptions = {}) {
  const { host } = await newHost();
  const jail = host.sandbox(JAIL);
  jail.writeFileSync('/d/f', 'inner', { recursive: true });
  jail.symlink('../../hidden-name', '/d/up');
  jail.symlink('/outer-name', '/link');
  // Stored in one pack with the inner bytes.
  await host.writeFile('/hidden-name', SECRET);
  const guest = rawGuest(host.sandbox(JAIL, options));
  await guest.ask({ type: 'hello' });
  return { host, jail, ...guest };
}

/** Ids differ from run to run, so a generated message has the path of an entry in the place of its id. */
const id = fc.oneof(
  fc.constantFrom(0, 1, 2, 2, 2, 3, 4, 77, 78),
  fc
    .constantFrom('/', '/hidden-name', '/outer-name', '/outer-name/hidden-name', `${JAIL}-2`, `${JAIL}-2/hidden-name`)
    .map((of) => ({ of })),
  fc.constantFrom(JAIL, `${JAIL}/d`, `${JAIL}/d/f`).map((of) => ({ of })),
);
const name = fc.constantFrom('', '/', '..', '.', 'd', 'f', 'n', 'link', 'hidden-name', 'jail-2', 'a/b', '__proto__');
const path = fc.oneof(
  fc.constantFrom(
    '/',
    '/d',
    '/d/f',
    '/n',
    '/d/n',
    '/m',
    '/d/up',
    '/link/hidden-name',
    '../hidden-name',
    '../jail-2',
    '..',
  ),
  fc.array(name, { maxLength: 3 }).map((names) => names.join('/')),
);
const size = fc.constantFrom(0, 1, 5, 60, 200, 2 ** 40);
const flag = fc.boolean();
const mode = fc.constantFrom(0o755, 0o700, 0, 0o7777);
const kinds =
  'mkdir symlink rename copy remove unlink rmdir setAttributes truncate writeFile open write resize setFileAttributes'.split(
    ' ',
  );
const command = fc.record({
  kind: fc.constantFrom(...kinds),
  ...{
    recursive: flag,
    overwrite: flag,
    force: flag,
    append: flag,
    parents: flag,
    mode,
    size,
    position: size,
    target: path,
  },
  follow: fc.constantFrom('always', 'with-slash'),
  attributes: fc.record({
    mode,
    mtime: size,
    id,
    size,
    type: fc.constant('directory'),
    contents: fc.constant({ source: 2, offset: 0, length: 9 }),
  }),
  options: fc.record({ create: flag, write: flag, truncate: flag }),
});
const range = fc.tuple(fc.nat(6), fc.nat(3), fc.constantFrom(1, 2, 5, 60));
const anyStep = fc.record({
  command,
  path,
  destination: path,
  root: fc.option(fc.array(name.filter(Boolean), { maxLength: 2 }), { nil: undefined, freq: 2 }),
  now: fc.constantFrom(0, 4e15),
  ids: fc.array(id, { maxLength: 3 }),
  names: fc.option(fc.array(fc.constantFrom('f', 'd', 's', 'f/f', 'd2', 'salvage'), { maxLength: 3 }), {
    nil: undefined,
  }),
  data: fc.tuple(
    fc.oneof(
      range,
      range.map(([, , length]) => [0, 0, length]),
    ),
  ),
  file: fc.tuple(id, name, id),
});
const step = anyStep.map((each) => ({ ...each, names: each.names?.slice(0, each.ids.length) }));
const places = fc.array(fc.tuple(id, name), { maxLength: 3 });
const steps = fc.array(step, { minLength: 1, maxLength: 2 });
const group = fc.oneof(
  fc.record({ kind: fc.constantFrom('awaited', 'answered', 'rescued'), steps, observed: places }),
  fc.record({
    kind: fc.constant('awaited'),
    steps,
    observed: places,
    reads: fc.record({ rows: places, listed: fc.array(id) }),
  }),
);
const request = fc.oneof(
  { weight: 6, arbitrary: fc.record({ type: fc.constant('sync'), groups: fc.array(group, { maxLength: 4 }) }) },
  { weight: 2, arbitrary: fc.record({ type: fc.constant('read'), ranges: fc.array(range, { maxLength: 4 }) }) },
  fc.record({ type: fc.constantFrom('release', 'holes'), handles: fc.array(fc.nat(6)), handle: fc.nat(6) }),
  fc.record({ type: fc.constantFrom('upload', 'upload', 'usage', 'check', 'compact', 'ping') }),
);

/** As many bytes as the request says that it brings. */
function bytesFor({ type, groups = [] }: Reply): ArrayBuffer {
  const writes = groups
    .flatMap(({ steps }: Reply) => steps)
    .filter(({ command }: Reply) => command.kind.startsWith('write'));
  const inline = writes.reduce((sum: number, { data: [[handle, , length]] }: Reply) => sum + (handle ? 0 : length), 0);
  return new Uint8Array(type === 'upload' ? 64 : inline).fill(120).buffer;
}

/** Puts `junk` in the place of the value with that number. */
function damaged(request: unknown, at: number, junk: unknown): unknown {
  let count = 0;
  JSON.stringify(request, (_, value) => (count++, value));
  let left = at % count;
  return JSON.parse(JSON.stringify(request, (_, value) => (left-- ? value : junk)));
}

/** Sends the requests, and checks all that must hold whatever they are. Returns the replies. */
async function play(
  options: SandboxOptions,
  requests: Reply[],
  damage = (request: unknown, _index: number) => request,
) {
  const { host, ask, received, share, port } = await greeted(options);
  const ids = new Map(survey(host).map(([path]) => [path, host.lstat(path).id]));
  const skipped = options.readOnly ? undefined : JAIL;
  const outside = survey(host, skipped);
  const replies = [];
  for (const [index, request] of requests.entries()) {
    const resolved = JSON.parse(JSON.stringify(request, (_, value) => (value?.of ? (ids.get(value.of) ?? 2) : value)));
    replies.push(await ask(damage(resolved, index), bytesFor(request)));
  }
  expect(survey(host, skipped)).toEqual(outside);
  expect([SECRET, 'neighbour', JAIL].filter((word) => carries(received, word))).toEqual([]);
  const inside = host.snapshot(JAIL, { force: true });
  const entries = Object.values(await dump(inside));
  expect([entries.length <= 8, (await inside.usage()).used <= 100, entries.join().includes(SECRET)]).toEqual([
    true,
    true,
    false,
  ]);
  await inside.close();
  share.close();
  port.close();
  await host.writeFile('/own', 'saved');
  expect(await host.check()).toEqual([]);
  await host.atomic(() => host.remove('/outer-name', { recursive: true }));
  await host.close();
  return replies;
}

describe(
  'for any messages, nothing outside changes or shows, and the limits bind',
  { timeout: LONG_RUN ? 3_600_000 : 60_000 },
  () => {
    const limits = { maxBytes: 100, maxEntries: 8 };
    const requests = fc.array(request, { minLength: 4, maxLength: 12 });

    test('well-formed ones', async () => {
      const seen = new Set<string>();
      const property = fc.asyncProperty(requests, async (requests) => {
        for (const { notice, value } of await play(limits, requests)) {
          expect(notice).toBeUndefined();
          for (const { kind, error } of value?.mishaps ?? []) seen.add(kind).add(error.code);
          if (value?.texts?.length) seen.add('changed');
        }
      });
      await fc.assert(property, settings);
      expect([...seen]).toEqual(expect.arrayContaining(['changed', 'refused', 'conflict', 'lost', 'ENOSPC', 'ESTALE']));
      expect(seen).not.toContain('EIO');
    });

    test('on a read-only share', async () => {
      const property = fc.asyncProperty(requests, async (requests) => void (await play({ readOnly: true }, requests)));
      await fc.assert(property, { ...settings, numRuns: Math.ceil(settings.numRuns / 3) });
    });

    test('with one value replaced in each', async () => {
      const junk = fc.oneof(
        fc.constantFrom(-1, 0.5, 1e300, '', 'a\0', null, [], {}, 'x'.repeat(5000)),
        fc.jsonValue({ maxDepth: 1 }),
      );
      const endings = new Set<string>();
      const property = fc.asyncProperty(requests, fc.nat(), junk, async (requests, at, junk) => {
        const replies = await play(limits, requests, (request, index) => damaged(request, at + index, junk));
        const closing = replies.find(({ notice }) => notice);
        if (closing) endings.add(closing.error.code);
      });
      await fc.assert(property, settings);
      expect(endings).toEqual(new Set(['EBADMSG']));
    });

    test('anything else closes the port', async () => {
      const envelope = fc.record({
        qvfs: fc.constant(1),
        text: fc.oneof(fc.json(), fc.anything()),
        bytes: fc.anything(),
      });
      const { host } = await newHost();
      const property = fc.asyncProperty(
        fc.oneof(fc.anything({ withMap: true, withTypedArray: true, withBigInt: true }), envelope),
        async (message) => {
          const { send, share } = rawGuest(host.sandbox(JAIL));
          expect([(await send(message)).notice, share.error?.code]).toEqual(['close', 'EBADMSG']);
        },
      );
      await fc.assert(property, settings);
      expect(observersOf(host)).toBe(0);
    });
  },
);

describe('past a limit', () => {
  test.each<[string, (guest: Awaited<ReturnType<typeof greeted>>) => unknown, string]>([
    ['another version', ({ send }) => send({ qvfs: 2 }), 'ENOTSUP'],
    ['a second greeting', ({ ask }) => ask({ type: 'hello' }), 'EBADMSG'],
    ['a name that no path can spell', ({ ask }) => ask(syncOf(stepOf({ kind: 'mkdir' }, 'a\0'))), 'EBADMSG'],
    [
      'too many ids',
      ({ ask }) => ask(syncOf(stepOf({ kind: 'mkdir' }, '/a', { ids: Array(1_000_001).fill(7) }))),
      'EBADMSG',
    ],
    ['too much text', ({ send }) => send({ qvfs: 1, text: ' '.repeat(16 * MIB + 1) }), 'EFBIG'],
    ['too many bytes', ({ ask }) => ask({ type: 'upload' }, new ArrayBuffer(16 * MIB + 1)), 'EFBIG'],
    ['shared memory', ({ ask }) => ask({ type: 'upload' }, new SharedArrayBuffer(8) as never), 'EBADMSG'],
    [
      'too large a read',
      ({ ask }) =>
        ask({
          type: 'read',
          ranges: [
            [2, 0, 16 * MIB],
            [2, 0, 1],
          ],
        }),
      'EBADMSG',
    ],
    [
      'a flood',
      ({ port, envelope }) => Array.from({ length: 1000 }, () => port.postMessage(envelope({ type: 'ping' }))),
      'EBUSY',
    ],
    [
      'reads whose answers are not taken',
      ({ port, envelope }) =>
        Array.from({ length: 5 }, () => port.postMessage(envelope({ type: 'read', ranges: [[2, 0, 16 * MIB]] }))),
      'EBUSY',
    ],
  ])('%s closes the port, and tells the host why', async (_, act, code) => {
    const guest = await greeted();
    await act(guest);
    await until(() => guest.share.closed);
    expect(guest.share.error?.code).toBe(code);
    await guest.host.writeFile('/own', 'saved');
  });

  test('uploads are refused', async () => {
    const { ask, port } = await greeted({ maxBytes: MIB });
    onTestFinished(() => port.close());
    const codes = [];
    for (let count = 0; count < 9; count++)
      codes.push((await ask({ type: 'upload' }, new ArrayBuffer(4 * MIB))).error?.code);
    expect(codes).toEqual([...Array(8), 'ENOSPC']);
  });

  test("the host's own saves overtake a long exchange", async () => {
    setClock(0.01);
    const { ask, host, jail, port } = await greeted();
    onTestFinished(() => port.close());
    const groups = Array.from(
      { length: 20_000 },
      (_, index) => syncOf(stepOf({ kind: 'mkdir', mode: 0o755 }, `/${index}`)).groups[0],
    );
    const answered = ask({ type: 'sync', groups });
    await until(() => jail.exists('/0'));
    await host.writeFile('/own', 'saved');
    expect(jail.exists('/19999')).toBe(false);
    expect((await answered).value).toMatchObject({ taken: 20_000, mishaps: [] });
  });

  test('copies that double the tree end at the default number of entries', { timeout: 300_000 }, async () => {
    setClock(0);
    const { ask, jail, port } = await greeted();
    onTestFinished(() => port.close());
    const copy = (from: string, destination: string) =>
      stepOf({ kind: 'copy', recursive: true }, from, { destination });
    const doubling = Array.from({ length: 40 }, (_, index) => [
      copy('/d', '/t'),
      stepOf({ kind: 'rename' }, '/t', { destination: `/d/${index}` }),
    ]);
    const { value } = await ask(syncOf(...doubling.flat()));
    expect(value.mishaps).toMatchObject([{ kind: 'refused', error: { code: 'ENOSPC' } }]);
    expect(survey(jail)).toHaveLength(4);
  });
});
