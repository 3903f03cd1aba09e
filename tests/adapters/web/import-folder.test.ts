import { importFolder, type TransferProgress } from 'qvfs/web';
import { expect, test } from 'vitest';
import { newFs, pathsIn } from '../zip/archives.js';

const picked = (path: string, text = 'text') =>
  Object.assign(new File([text], path.split('/').at(-1)!), { webkitRelativePath: path });

test('a filter leaves out whole folders, and progress reaches the total', async () => {
  const fs = await newFs();
  let last: TransferProgress | undefined;
  await importFolder(fs, [picked('p/.git/HEAD'), picked('p/empty', ''), picked('p/src/a')], '/out', {
    filter: (path) => path !== 'p/.git',
    onProgress: (progress) => (last = progress),
  });
  expect(await pathsIn(fs, '/out')).toEqual(['p', 'p/empty', 'p/src', 'p/src/a']);
  expect(last).toEqual({ loaded: 4, total: 4, path: 'p/src/a' });
});

test('an abort half way leaves nothing', async () => {
  const fs = await newFs();
  const controller = new AbortController();
  const onProgress = ({ path }: TransferProgress) => path === 'b' && controller.abort();
  const files = ['a', 'b', 'c'].map((name) => picked(name));
  const importing = importFolder(fs, files, '/tmp', { onProgress, signal: controller.signal });
  await expect(importing).rejects.toMatchObject({ code: 'ECANCELED' });
  expect(fs.list('/tmp')).toEqual([]);
});

test.each([
  ['two files of one name', [picked('a'), picked('a')], 'EEXIST'],
  ['a name that leads outside', [picked('a'), new File([], '../x')], 'EINVAL'],
  ['a file that is there', [picked('a'), picked('old')], 'EEXIST'],
  ['a path', '/some/folder', 'EINVAL'],
  ['null', null, 'EINVAL'],
])('%s is refused with nothing changed', async (_, source, code) => {
  const fs = await newFs();
  fs.writeFileSync('/tmp/old', 'old');
  await expect(importFolder(fs, source as never, '/tmp', { overwrite: false })).rejects.toMatchObject({ code });
  expect([await pathsIn(fs, '/tmp'), await fs.readText('/tmp/old')]).toEqual([['old'], 'old']);
});
