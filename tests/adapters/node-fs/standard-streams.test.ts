import { finished } from 'node:stream/promises';
import { setImmediate as nextTask } from 'node:timers/promises';
import { promisify } from 'node:util';
import fs from 'qvfs/fs/module';
import { afterEach, expect, test, vi } from 'vitest';

// No file system is chosen here, as printing needs none.

afterEach(() => {
  vi.unstubAllGlobals();
  vi.restoreAllMocks();
});

test("descriptors 1 and 2 go to the process's streams, in every form", async () => {
  const [out, err] = [process.stdout, process.stderr].map((stream) => vi.spyOn(stream, 'write').mockReturnValue(true));
  const reused = Buffer.from('ü');
  expect([fs.writeSync(1, 'é'), fs.writevSync(1, [reused, Buffer.from('\n')])]).toEqual([2, 3]);
  reused.fill(0);
  fs.writeFileSync(2, 'a');
  await promisify(fs.write)(2, Buffer.from('b'), 0, 1, null);
  await finished(fs.createWriteStream('', { fd: 2, autoClose: false }).end('c'));
  const printed = [out, err].map((spy) => String(Buffer.concat(spy!.mock.calls.map(([bytes]) => bytes as Uint8Array))));
  expect(printed).toEqual(['éü\n', 'abc']);
});

test('without such streams they go to the console by lines, and the rest at the end of the task', async () => {
  const [log, error] = (['log', 'error'] as const).map((name) => vi.spyOn(console, name).mockImplementation(() => {}));
  vi.stubGlobal('process', {});
  for (const byte of Buffer.from('100% ü\n\nname? ')) fs.writeSync(1, Uint8Array.of(byte));
  fs.writeSync(2, 'panic\n');
  vi.unstubAllGlobals();
  const linesOf = (spy: typeof log) => spy!.mock.calls.map((call) => call.join('|'));
  expect([linesOf(log), linesOf(error)]).toEqual([['%s|100% ü', '%s|'], ['%s|panic']]);
  await nextTask();
  expect(linesOf(log).slice(2)).toEqual(['%s|name? ']);
});

test('they are devices that can only be written to', () => {
  expect([fs.fstatSync(1).isCharacterDevice(), fs.fstatSync(2).isFile()]).toEqual([true, false]);
  expect(() => fs.readSync(1, Buffer.alloc(1))).toThrow(/^EBADF/);
  expect(() => fs.ftruncateSync(2)).toThrow(/^EINVAL/);
});
