// Each case gathers 512 MiB before it is refused, which takes more time than `npm test` has.

import { QIODevice, QTextStream } from 'qvfs';
import { expect, test } from 'vitest';
import { world } from './world.js';

class Zeros extends QIODevice {
  protected override readData(maxSize: number) {
    return new Uint8Array(maxSize);
  }
}

async function endlessFile(mode: number) {
  const { fs, QFile } = await world({ 'disk.img': '' });
  fs.truncate('/home/user/disk.img', 1e11);
  const file = new QFile('disk.img');
  file.open(mode);
  return file;
}

test.each<[string, (device: QIODevice) => Promise<unknown>, number?]>([
  ['readLine', (device) => device.readLine()],
  ['lines', (device) => device.lines().next()],
  ['readText', (device) => device.readText()],
  ['readAll in Text mode', (device) => device.readAll(), QIODevice.Text],
  ["a stream's readLine", (device) => new QTextStream(device).readLine()],
  ["a stream's readWord in ISO-2022-JP", (device) => new QTextStream(device, { encoding: 'iso-2022-jp' }).readWord()],
])('%s refuses a file without an end of line, and keeps the position', async (_, read, mode = 0) => {
  const file = await endlessFile(QIODevice.ReadOnly | mode);
  await expect(read(file)).rejects.toMatchObject({ code: 'EFBIG', path: 'disk.img' });
  expect([file.pos(), (await file.readLine(10)).length]).toEqual([0, 9]);
});

test('readAll refuses a device without an end', async () => {
  const device = new Zeros();
  device.open(QIODevice.ReadOnly);
  await expect(device.readAll()).rejects.toMatchObject({ code: 'EFBIG' });
});
