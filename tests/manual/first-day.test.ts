import { bindQt, mount } from 'qvfs';
import { expect, onTestFinished, test, vi } from 'vitest';

async function newFs() {
  const fs = await mount('first-day', { storage: 'memory' });
  onTestFinished(() => fs.close());
  return fs;
}

test('a path that means something else to the other API says so', async () => {
  const fs = await newFs();
  await fs.writeFile('/home/user/qt.txt', '');
  await fs.writeFile('/fs.txt', '');
  await expect(fs.readText('qt.txt')).rejects.toThrow(/ENOENT.*relative path at '\/'/);
  await expect(fs.readText(':/a')).rejects.toThrow(/ENOENT.*resource.*QFile/);
  const { QFile } = bindQt(fs);
  const file = new QFile('fs.txt');
  expect(file.open(QFile.ReadOnly)).toBe(false);
  expect(file.lastError()?.message).toMatch(/ENOENT.*\/home\/user/);
});

test('writeFile makes parent folders on request, and leaves none behind if it fails', async () => {
  const fs = await newFs();
  await expect(fs.writeFile('/a/b/c', 'text')).rejects.toMatchObject({ code: 'ENOENT' });
  const tooLong = 'x'.repeat(256);
  await expect(fs.writeFile(`/a/b/${tooLong}`, '', { parents: true })).rejects.toMatchObject({ code: 'ENAMETOOLONG' });
  expect(fs.exists('/a')).toBe(false);
  await fs.writeFile('/a/b/c', 'text', { parents: true });
  await fs.writeFile('/d/e', new Blob(['blob']), { parents: true });
  fs.writeFileSync('/f/g', 'sync', { parents: true });
  expect(await Promise.all(['/a/b/c', '/d/e', '/f/g'].map((path) => fs.readText(path)))).toEqual([
    'text',
    'blob',
    'sync',
  ]);
});

test('readText honours a byte order mark, an encoding and strict, and otherwise warns once', async () => {
  const fs = await newFs();
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  await fs.writeFile('/wide', Buffer.from('\ufeffGrüße', 'utf16le'));
  await fs.writeFile('/latin', Buffer.from('Grüße', 'latin1'));
  expect([await fs.readText('/wide'), await fs.readText('/latin', { encoding: 'latin1' })]).toEqual(['Grüße', 'Grüße']);
  await expect(fs.readText('/latin', { strict: true })).rejects.toMatchObject({ code: 'EBADMSG', path: '/latin' });
  expect(warn).not.toHaveBeenCalled();
  for (let time = 0; time < 2; time++) expect(await fs.readText('/latin')).toBe('Gr\ufffd\ufffde');
  expect(warn.mock.calls).toEqual([['%s', expect.stringMatching(/'\/latin'.*encoding/)]]);
});

test("what a test runner's environment lacks is named", async () => {
  const fs = await newFs();
  const likeJsdoms = { [Symbol.toStringTag]: 'File', size: 2 };
  await expect(fs.writeFile('/a', likeJsdoms as never)).rejects.toThrow(/ENOTSUP.*arrayBuffer/);
  await fs.writeFile('/a', { ...likeJsdoms, arrayBuffer: async () => Uint8Array.of(104, 105).buffer } as never);
  expect(await fs.readText('/a')).toBe('hi');

  onTestFinished(() => void vi.unstubAllGlobals());
  for (const name of ['TextDecoder', 'structuredClone']) vi.stubGlobal(name, undefined);
  await expect(mount('first-day')).rejects.toThrow(/ENOTSUP.*lacks TextDecoder, structuredClone/);
});
