import { QDataStream, QTextStream } from 'qvfs';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { world } from './world.js';

type World = Awaited<ReturnType<typeof world>>;

// With the clock stopped, every millisecond that a time moves on is one that it runs ahead.
beforeEach(() => void vi.useFakeTimers({ toFake: ['Date'] }));
afterEach(() => void vi.useRealTimers());

function opened({ QFile }: World, mode: number = QFile.ReadWrite) {
  const file = new QFile('log');
  file.open(mode);
  return file;
}

const WRITERS: Record<string, (qt: World) => () => unknown> = {
  'QFile, asking where it is': (qt) => {
    const file = opened(qt);
    return () => [file.write('x'), file.size(), file.atEnd(), file.pos(), file.bytesAvailable(), file.exists()];
  },
  'QFile, reading in between': (qt) => {
    const file = opened(qt);
    return () => [file.write('x'), file.reset(), file.getCharSync()];
  },
  'QFile, flushing': (qt) => {
    const file = opened(qt);
    return () => file.write('x') && file.flush();
  },
  'QFile, opened to append each time': (qt) => () => {
    using file = opened(qt, qt.QFile.Append);
    file.write('x');
  },
  'QFile, after a look at its size': (qt) => () => {
    if (qt.QFile.exists('log')) expect(new qt.QFileInfo('log').size()).toBe(new qt.QFile('log').size());
    using file = opened(qt, qt.QFile.WriteOnly);
    file.write('x');
  },
  QTextStream: (qt) => {
    const stream = new QTextStream(opened(qt));
    return () => [stream.write('x', 1), stream.pos(), stream.atEnd()];
  },
  QDataStream: (qt) => {
    const stream = new QDataStream(opened(qt));
    return () => stream.writeInt32(1);
  },
  QSaveFile: (qt) => () => {
    const file = new qt.QSaveFile('log');
    return file.open() && file.write('x') && file.commit();
  },
  QSettings: (qt) => {
    const settings = new qt.QSettings('log', qt.QSettings.IniFormat);
    return () => (settings.setValue('a', 1), settings.sync());
  },
};

test.each(Object.entries(WRITERS))('writes through %s keep to the clock, as does the folder', async (_, begin) => {
  const qt = await world();
  const write = begin(qt);
  for (let count = 0; count < 300; count++) await write();
  for (const path of ['/home/user/log', '/home/user']) expect(qt.fs.stat(path).mtimeMs - Date.now()).toBeLessThan(5);
});

test('20,000 writes in a row keep to the clock', async () => {
  const qt = await world();
  const file = opened(qt, qt.QFile.Append);
  for (let count = 0; count < 20_000; count++) file.write('x');
  expect(qt.fs.stat('/home/user/log').mtimeMs - Date.now()).toBeLessThan(5);
});

test('a write still moves a time that was asked for', async () => {
  const qt = await world();
  const file = opened(qt);
  const ways = [() => new qt.QFileInfo('log'), () => new qt.QFile('log'), () => file];
  for (const timeOf of ways.map((way) => () => way().fileTime(qt.QFile.FileModificationTime)!.getTime())) {
    file.write('x');
    const before = timeOf();
    file.write('x');
    expect(timeOf()).toBeGreaterThan(before);
  }
});
