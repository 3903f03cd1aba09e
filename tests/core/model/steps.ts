import { constants } from 'node:fs';
import fc from 'fast-check';

export interface Step {
  call: string;
  args: unknown[];
  /** The slot that keeps the descriptor of an `open`. */
  into?: number;
}

const at = (path: string) => ({ path });
const FOLDERS = ['d', 'd/d', 'e'];
const FILES = ['f', 'g', 'd/f', 'd/d/f'];
const LINKS = { ld: 'd/d', lf: 'f', dangling: 'n', loop: 'loop', 'd/up': '..', 'd/abs': at('f') };
const STARTING_PATHS = [...FOLDERS, ...FILES, ...Object.keys(LINKS)];

/** The tree that every sequence starts from, with old times so that any change to them shows. */
export const SET_UP: Step[] = [
  ...FOLDERS.map((path) => ({ call: 'mkdir', args: [at(path)] })),
  ...FILES.map((path) => ({ call: 'writeFile', args: [at(path), `contents of ${path}`] })),
  ...Object.entries(LINKS).map(([path, target]) => ({ call: 'symlink', args: [target, at(path)] })),
  ...['.', ...STARTING_PATHS].map((path) => ({ call: 'lutimes', args: [at(path), 1, 1] })),
  { call: 'open', args: [at('f'), 'r+'], into: 0 },
];

/** Linux follows 40 links in one lookup, and not 41. */
export const LINK_CHAIN: Step[] = [
  ...Array.from({ length: 41 }, (_, index) => ({
    call: 'symlink',
    args: [index ? `c${index}` : 'f', at(`c${index + 1}`)],
  })),
  ...['c40', 'c41', 'ld/../../c39', 'ld/../../c40'].flatMap((path) => [
    { call: 'stat', args: [at(path)] },
    { call: 'appendFile', args: [at(path), '!'] },
  ]),
];

const weighted = <T>(...choices: [number, fc.Arbitrary<T>][]) =>
  fc.oneof(...choices.map(([weight, arbitrary]) => ({ weight, arbitrary })));

const name = weighted(
  [12, fc.constantFrom('n', 'm', 'f', 'd')],
  [1, fc.constantFrom('__proto__', 'ä', 'a\u0308', ' ', '...', 'a\\b')],
  [1, fc.constantFrom('x'.repeat(255), 'x'.repeat(256), 'ä'.repeat(128))],
);
const known = fc.constantFrom(...STARTING_PATHS);
const joined = (...parts: fc.Arbitrary<string>[]) => fc.tuple(...parts).map((names) => names.join('/'));
const plain = weighted(
  [5, known],
  [3, name],
  [3, joined(fc.constantFrom(...FOLDERS, 'n', 'ld'), name)],
  [1, joined(known, name)],
  [1, joined(name, name, name)],
);
const dots = fc.constantFrom('', '.', '..');
const relative = weighted(
  [12, plain],
  [3, joined(plain, dots)],
  [2, joined(plain, dots, plain)],
  [1, joined(plain, dots, dots)],
  [1, fc.constant('.')],
);
const path = weighted<unknown>(
  [60, relative.map(at)],
  [1, fc.record({ path: plain, length: fc.constantFrom(4095, 4096) })],
  [1, fc.constant('')],
);
const target = weighted<unknown>([4, relative], [1, joined(fc.constant('..'), relative)], [1, path]);

const { O_RDONLY, O_WRONLY, O_RDWR, O_CREAT, O_EXCL, O_TRUNC, O_APPEND, O_NOFOLLOW, O_DIRECTORY } = constants;
const spelling = fc.constantFrom('r', 'r+', 'rs+', 'w', 'wx', 'w+', 'wx+', 'a', 'ax', 'a+', 'ax+', 'as');
const bits = fc
  .tuple(
    fc.constantFrom(O_RDONLY, O_WRONLY, O_RDWR),
    // Kernels disagree on O_DIRECTORY together with O_CREAT.
    fc.constantFrom(0, O_CREAT, O_CREAT, O_DIRECTORY),
    fc.subarray([O_EXCL, O_TRUNC, O_APPEND, O_NOFOLLOW], { maxLength: 2 }),
  )
  .map((flags) => flags.flat().reduce((all, flag) => all | flag));
const flags = fc.oneof(spelling, bits);
const mode = fc.constantFrom(0o777, 0o755, 0o666, 0o500, 0o400, 0o300, 0o200, 0o100, 0o077);
const data = fc.string({ maxLength: 6 });
const size = fc.nat(24);
const position = fc.option(size, { freq: 2 });
const seconds = fc.integer({ min: 2, max: 999 });
const slot = fc.record({ slot: fc.nat(1) });

const step = (call: string, ...args: fc.Arbitrary<unknown>[]): fc.Arbitrary<Step> =>
  fc.record({ call: fc.constant(call), args: fc.tuple(...args) });

export const steps = weighted(
  [3, step('mkdir', path, fc.record({ mode, recursive: fc.boolean() }, { requiredKeys: [] }))],
  [3, step('writeFile', path, data, fc.record({ mode, flag: spelling }, { requiredKeys: [] }))],
  [4, step('rename', path, path)],
  [3, step('symlink', target, path)],
  [3, step('chmod', path, mode)],
  [2, step('copyFile', path, path, fc.constantFrom(0, 0, constants.COPYFILE_EXCL))],
  [4, fc.record({ call: fc.constant('open'), args: fc.tuple(path, flags, mode), into: fc.nat(1) })],
  [3, step('write', slot, data, position)],
  [3, step('read', slot, size, position)],
  // Node's `rm` is JavaScript of its own, which does odd things with a path that ends in `.`, `..` or `/`.
  [1, step('rm', plain.map(at), fc.record({ recursive: fc.boolean(), force: fc.boolean() }))],
  ...[
    ...['stat', 'lstat', 'readdir', 'readFile', 'readlink', 'realpath', 'unlink', 'rmdir'].map((call) =>
      step(call, path),
    ),
    step('appendFile', path, data),
    step('truncate', path, size),
    step('access', path, fc.nat(7)),
    step('utimes', path, seconds, seconds),
    step('lutimes', path, seconds, seconds),
    step('fstat', slot),
    step('ftruncate', slot, size),
    step('fchmod', slot, mode),
    step('futimes', slot, seconds, seconds),
    step('close', slot),
  ].map((arbitrary): [number, fc.Arbitrary<Step>] => [1, arbitrary]),
);
