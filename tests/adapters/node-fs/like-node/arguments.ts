import { expect, test } from 'vitest';
import { createScene, fails, throws, type SetUp } from './scene.js';

const TYPE = 'ERR_INVALID_ARG_TYPE';
const VALUE = 'ERR_INVALID_ARG_VALUE';
const RANGE = 'ERR_OUT_OF_RANGE';

/** Stand for a file's path and for its open descriptor. */
const PATH = Symbol('path');
const FD = Symbol('fd');

const BAD_CALLS: [name: string, args: unknown[], code: string][] = [
  ['access', [PATH, 8], RANGE],
  ['access', [PATH, 'r'], TYPE],
  ['appendFile', [PATH, 42], TYPE],
  ['chmod', [PATH, '9'], VALUE],
  ['chmod', [PATH, -1], RANGE],
  ['chown', [PATH, 'root', 0], TYPE],
  ['copyFile', [PATH, null], TYPE],
  ['cp', [PATH, PATH, { recursive: 'yes' }], TYPE],
  ['fstat', [1.5], RANGE],
  ['ftruncate', [FD, '1'], TYPE],
  ['mkdir', [PATH, { recursive: 1 }], TYPE],
  ['mkdtemp', [42], TYPE],
  ['open', [PATH, 'rw'], VALUE],
  ['read', [FD, Buffer.alloc(4), 2, 3, 0], RANGE],
  ['read', [FD, 'text', 0, 1, 0], TYPE],
  ['readdir', [PATH, 'no-such-encoding'], VALUE],
  ['readv', [FD, ['text']], TYPE],
  ['rename', [PATH, {}], TYPE],
  ['rmdir', [PATH, { maxRetries: -1 }], RANGE],
  ['stat', ['a\0b'], VALUE],
  ['stat', [new URL('data:,a')], 'ERR_INVALID_URL_SCHEME'],
  ['utimes', [PATH, 'never', 0], TYPE],
  ['write', [FD, Buffer.alloc(4), 5], RANGE],
  ['writeFile', [PATH, 'x', { flush: 1 }], TYPE],
  ['writeFile', [PATH, 'x', 42], TYPE],
];

export function testArguments(setUp: SetUp) {
  test.each(BAD_CALLS)('%s %o is refused at once, in every form', async (name, given, code) => {
    const { fs, at, text } = await createScene(setUp);
    const fd = fs.openSync(at('file'), 'r+');
    const args = given.map((value) => (value === PATH ? at('file') : value === FD ? fd : value));
    const call = (owner: object, key: string, ...more: unknown[]) => Reflect.get(owner, key)(...args, ...more);
    throws(() => call(fs, `${name}Sync`), code);
    throws(() => call(fs, name, expect.unreachable), code);
    if (name in fs.promises) await fails(call(fs.promises, name), code);
    fs.closeSync(fd);
    expect(await text('file')).toBe('0123456789');
  });

  test('a missing callback is refused, and nothing is changed', async () => {
    const { fs, at, text } = await createScene(setUp);
    throws(() => fs.unlink(at('file'), undefined as never), TYPE);
    throws(() => fs.writeFile(at('file'), 'x', 'utf8' as never), TYPE);
    expect(await text('file')).toBe('0123456789');
  });

  test("what writeFile's source throws reaches the caller as it is", async () => {
    const { fs, at } = await createScene(setUp);
    const failure = new Error('the source broke');
    async function* broken() {
      yield 'start';
      throw failure;
    }
    await expect(fs.promises.writeFile(at('new'), broken())).rejects.toBe(failure);
    await fails(fs.promises.writeFile(at('new'), [42] as never), TYPE);
  });

  test('the access constants are on the module too', async () => {
    const { fs, at } = await createScene(setUp);
    const { X_OK } = fs as { X_OK?: number };
    expect(X_OK).toBe(1);
    throws(() => fs.accessSync(at('file'), X_OK), 'EACCES');
  });

  test('cp refuses to reach its own source through a link', async () => {
    const { fs, at } = await createScene(setUp);
    fs.symlinkSync('dir', at('way-in'));
    await fails(fs.promises.cp(at('dir'), at('way-in/copy'), { recursive: true }), 'ERR_FS_CP_EINVAL');
    expect(fs.readdirSync(at('dir'))).toEqual(['inner', 'sub']);
  });
}
