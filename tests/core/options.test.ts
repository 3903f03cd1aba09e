import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { type FileSystem, mount } from '../../src/index.js';
import { dump, outcome } from '../storage/helpers.js';

/** Without types, as a slip would not get past them. */
let fs: Record<string, (...args: unknown[]) => never>;
let typed: FileSystem;

beforeEach(async () => {
  typed = await mount('options', { storage: 'memory' });
  fs = typed as never;
  await typed.writeFile('/d/old', 'old', { recursive: true });
  await typed.writeFile('/other', 'other');
});
afterEach(() => vi.restoreAllMocks());

test.each([
  [{ overwrite: false }, 'EEXIST', 'old'],
  [{ exclusive: true }, 'EEXIST', 'old'],
  [{ flag: 'wx' }, 'EEXIST', 'old'],
  [{ flags: 'ax' }, 'EEXIST', 'old'],
  [{ force: false }, 'EEXIST', 'old'],
  [{ flag: 'a' }, 'ok', 'oldnew'],
  [{ flag: 'w', encoding: 'utf8', flush: true }, 'ok', 'new'],
  ['utf-8', 'ok', 'new'],
  [null, 'ok', 'new'],
])('every way to write a file honours %j', async (options, code, text) => {
  vi.spyOn(console, 'warn').mockReturnValue();
  const writers = [
    () => fs.writeFile!('/d/old', 'new', options),
    () => fs.writeFileSync!('/d/old', 'new', options),
    () => fs.writeFile!('/d/old', new Blob(['new']), options),
    () => new Blob(['new']).stream().pipeTo(fs.createWriteStream!('/d/old', options)),
  ];
  for (const write of writers) {
    await typed.writeFile('/d/old', 'old');
    expect([await outcome(write), await typed.readText('/d/old')]).toEqual([code, text]);
  }
});

test.each<[string, ...unknown[]]>([
  ['writeFile', '/d/old', 'new', { flag: 'r+' }],
  ['writeFile', '/d/old', 'new', { apend: true }],
  ['writeFile', '/d/old', 'new', { Append: true }],
  ['writeFile', '/d/old', 'new', { overwirte: false }],
  ['writeFile', '/d/old', 'new', { exclusiv: true }],
  ['writeFile', '/d/old', 'new', { flga: 'a' }],
  ['writeFile', '/d/old', 'new', { overwrite: true, flag: 'wx' }],
  ['writeFile', '/d/old', 'bmV3', 'base64'],
  ['writeFile', '/d/old', 'new', 'a'],
  ['writeFile', '/d/old', 'new', () => {}],
  ['createWriteStream', '/d/old', { start: 1 }],
  ['rename', '/other', '/d/old', { overwrit: false }],
  ['rename', '/other', '/d/old', { dryRun: true }],
  ['copy', '/other', '/d/old', { skipExisting: true }],
  ['copy', '/other', '/d/old', { filter: () => false }],
  ['copy', '/other', '/d/old', { append: true }],
  ['remove', '/d', { recursive: true, exclude: ['old'] }],
  ['remove', '/d', { recursive: true, signal: AbortSignal.abort() }],
  ['remove', '/d', true],
  ['mkdir', '/x/y', { recursve: true }],
  ['open', '/d/old', 1089],
  ['open', '/d/old', { flag: 'a' }],
  ['open', '/d/old', 'w', { overwrite: false }],
  ['setTimes', '/d/old', new Date(1), new Date(2)],
  ['setTimes', '/d/old', { mtme: 1 }],
  ['readFile', '/d/old', 'utf8'],
  ['readFile', '/d/old', { position: 1 }],
  ['readFileSync', '/d/old', { start: 1 }],
  ['readText', '/d/old', { end: 1 }],
  ['list', '/', { recursive: true }],
  ['watch', '/d', { recursive: true }, () => {}],
  ['sandbox', '/d', { readonly: true }],
  ['sandbox', '/d', { maxByte: 1 }],
  ['transaction', (tx: FileSystem) => tx.remove('/other'), { dryRun: true }],
])('%s refuses %j, %j, %j, and changes nothing', async (method, ...args) => {
  const before = await dump(typed);
  expect(await outcome(() => fs[method]!(...args))).toBe('EINVAL');
  expect(await dump(typed)).toEqual(before);
});

test('other calls honour the spellings of Node and of their siblings', async () => {
  for (const options of [{ exclusive: true }, { force: false }, { errorOnExist: true }]) {
    expect(await outcome(() => fs.rename!('/other', '/d/old', options))).toBe('EEXIST');
    expect(await outcome(() => fs.copy!('/other', '/d/old', options))).toBe('EEXIST');
  }
  expect(await outcome(() => fs.copy!('/other', '/d/old', 1))).toBe('EEXIST');
  expect(await outcome(() => typed.open('/d/old', { create: true, overwrite: false }))).toBe('EEXIST');
  fs.mkdir!('/a/b', { parents: true });
  fs.mkdir!('/a/b/c', 0o700);
  fs.open!('/a/secret', 'w', 0o600);
  expect([typed.stat('/a/b/c').mode, typed.stat('/a/secret').mode]).toEqual([0o700, 0o600]);
  await typed.writeFile('/latin', new Uint8Array([0xe9]), 'latin1' as never);
  expect(await fs.readText!('/latin', 'latin1')).toBe('é');
  fs.setTimes!('/latin', { mtimeMs: 5 });
  expect(typed.stat('/latin').mtimeMs).toBe(5);
  for (const limit of [{ quota: 4 }, { maxBytes: 4 }]) {
    expect(await outcome(typed.sandbox('/d', limit).writeFile('/big', '12'))).toBe('ENOSPC');
  }
});

test("a handle refuses Node's offset, length and position", async () => {
  const handle = typed.open('/d/old', 'r+') as never as typeof fs;
  expect(await outcome(() => handle.write!(new Uint8Array(2), 0, 2, 3))).toBe('EINVAL');
  expect(await outcome(() => handle.write!('bmV3', 0, 'base64'))).toBe('EINVAL');
  expect(await outcome(() => handle.readIntoSync!(new Uint8Array(2), 0, 2, 1))).toBe('EINVAL');
  handle.write!('!', 3, 'utf8');
  expect(await typed.readText('/d/old')).toBe('old!');
});

test('an option that changes nothing gets one warning', async () => {
  const warn = vi.spyOn(console, 'warn').mockReturnValue();
  for (const text of ['one', 'two'])
    await fs.writeFile!('/d/old', text, { author: 'me', apend: false, unset: undefined });
  expect(warn.mock.calls.map(([, message]) => message)).toEqual([
    'qvfs: writeFile has no option author, and ignores it',
    'qvfs: writeFile has no option apend, and ignores it',
  ]);
  expect(await typed.readText('/d/old')).toBe('two');
});

test.each<[string, (fs: FileSystem) => Promise<unknown>]>([
  ['writeFile', (fs) => fs.writeFile('/new', 'new')],
  ['writeFile of a Blob', (fs) => fs.writeFile('/new', new Blob(['new']))],
  ['writeFile in a sandbox', (fs) => fs.sandbox('/d').writeFile('/new', 'new')],
  ['atomic', (fs) => fs.atomic(() => fs.mkdir('/new'))],
  ['transaction', (fs) => fs.transaction((tx) => tx.mkdir('/new'))],
])('atomic stores nothing if it holds a call of %s', async (_name, change) => {
  const before = await dump(typed);
  let inner: Promise<string> | undefined;
  const whole = typed.atomic(() => {
    typed.remove('/other');
    inner = outcome(change(typed));
  });
  expect([await outcome(whole), await inner]).toEqual(['EINVAL', 'EINVAL']);
  await typed.flush();
  expect(await dump(typed)).toEqual(before);
});

test('atomic does not begin an async function, and knows a promise of any class', async () => {
  const before = await dump(typed);
  const late = async () => {
    await Promise.resolve();
    typed.remove('/other');
  };
  const foreign = () => (typed.remove('/other'), { then() {} });
  expect([await outcome(typed.atomic(late)), await outcome(typed.atomic(foreign))]).toEqual(['EINVAL', 'EINVAL']);
  expect(await dump(typed)).toEqual(before);
});
