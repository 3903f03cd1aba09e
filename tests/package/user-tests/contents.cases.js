// A user's tests, as both Vitest and Jest run them.
/* global test, expect, afterEach */
import 'fake-indexeddb/auto';
import { deleteFileSystem, mount, QFile, QResource } from 'qvfs';
import { writeRcc } from 'qvfs/rcc';
import { exportZip, importZip } from 'qvfs/zip';

const textOf = (size) => 'abcdefghijklmnopqrstuvw'.repeat(size / 23 + 1).slice(0, size);
const decode = (bytes) => new TextDecoder().decode(bytes);

afterEach(() => deleteFileSystem('app'));

async function afterReload(write) {
  const fs = await mount('app');
  await write(fs);
  await fs.close();
  return mount('app');
}

test.each([10, 30_000, 70_000, 3_000_000])('%d bytes are there after a reload', async (size) => {
  const text = textOf(size);
  const fs = await afterReload((fs) => fs.writeFile('/a', new TextEncoder().encode(text)));
  expect((await fs.readText('/a')) === text).toBe(true);
});

test('many small files that are stored together are there after a reload', async () => {
  const paths = Array.from({ length: 100 }, (_, index) => `/${index}`);
  const fs = await afterReload((fs) => Promise.all(paths.map((path) => fs.writeFile(path, path + textOf(2000)))));
  for (const path of paths) expect(await fs.readText(path)).toBe(path + textOf(2000));
});

test.each([10, 70_000])("the environment's File of %d bytes can be written", async (size) => {
  const fs = await afterReload((fs) => fs.writeFile('/a', new File([textOf(size)], 'a.txt')));
  expect((await fs.readText('/a')) === textOf(size)).toBe(true);
});

test('memory storage keeps a large file', async () => {
  const fs = await mount('other', { storage: 'memory' });
  await fs.writeFile('/a', textOf(70_000));
  expect((await fs.readText('/a')) === textOf(70_000)).toBe(true);
  await fs.close();
});

test('a bundle can be built and read', async () => {
  expect(QResource.registerResourceData(writeRcc([{ path: '/a', data: textOf(1000) }]))).toBe(true);
  const file = new QFile(':/a');
  expect(file.open(QFile.ReadOnly)).toBe(true);
  expect(decode(await file.readAll())).toBe(textOf(1000));
});

test('a folder goes through a zip', async () => {
  const fs = await mount('app');
  await fs.mkdir('/from');
  await fs.writeFile('/from/a', textOf(1000));
  await fs.writeFile('/a.zip', exportZip(fs, '/from'));
  await importZip(fs, await fs.readFile('/a.zip'), '/to');
  expect(await fs.readText('/to/a')).toBe(textOf(1000));
});
