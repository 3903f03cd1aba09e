// Does to qvfs what ask-qt.cpp does to Qt.

import { bindQt, type FileSystem, mount, QBuffer, QCoreApplication, QDataStream, type QSettings } from 'qvfs';
import { expect } from 'vitest';
import { OwnDevice } from './devices.js';

export type Step = [name: string, ...args: unknown[]];
export interface Case {
  topic: 'settings' | 'data' | 'device' | 'folders';
  steps: Step[];
}

/** The zone that Qt takes for the local one. It has a summer time. */
export const TIME_ZONE = 'Europe/Berlin';

// eslint-disable-next-line @typescript-eslint/no-explicit-any
type Any = any;
/** `fromQt` is Qt's answer, for the steps in which Qt writes what qvfs is to read. */
type Runner = (name: string, args: Any[], fromQt: Any) => unknown;

/** A value as it travels in JSON. */
export function encode(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(encode);
  if (ArrayBuffer.isView(value)) return { bytes: Buffer.from(value as Uint8Array).toString('latin1') };
  if (value instanceof Date) return { date: value.getTime() };
  if (typeof value === 'bigint') return { bigint: String(value) };
  if (Object.is(value, -0)) return { double: '-0' };
  if (typeof value === 'number' && !Number.isFinite(value)) return { double: String(value) };
  return (value as Any)?.encoded ? { encoded: true } : (value ?? null);
}

function decode(json: Any): unknown {
  if (Array.isArray(json)) return json.map(decode);
  if (json?.bytes !== undefined) return Uint8Array.from(Buffer.from(json.bytes, 'latin1'));
  if (json?.date !== undefined) return new Date(json.date);
  return json?.bigint ? BigInt(json.bigint) : json?.double ? Number(json.double) : json;
}

/** Calls a method, or with `prefersSync` its synchronous twin. */
function call(target: Any, name: string, args: unknown[], prefersSync = false) {
  return ((prefersSync && target[`${name}Sync`]) || target[name]).apply(target, args);
}

function settingsRunner(fs: FileSystem, prefersSync: boolean): Runner {
  const qt = bindQt(fs, { QCoreApplication });
  const open = (args: Any) => (prefersSync ? new qt.QSettings(...args) : qt.QSettings.load(...args));
  let settings: QSettings;
  let copies = 0;
  return async (name, [a, b], fromQt) => {
    if (name === 'writeFile') return fs.writeFile(a, b, { recursive: true });
    if (name === 'qtWritesFile') return fs.writeFile(a, fromQt, { recursive: true }).then(() => fromQt);
    if (/^set(Organization|Application)/.test(name)) return call(qt.QCoreApplication, name, [a]);
    if (name === 'setDefaultFormat') return qt.QSettings.setDefaultFormat(a);
    if (name === 'setPath') return qt.QSettings.setPath(a[0], a[1], b);
    if (/^(open|openCopy|contents)$/.test(name)) await settings?.sync();
    if (name === 'open') return void (settings = await open(a));
    const path = settings.fileName();
    if (name === 'contents') return fs.exists(path) ? fs.readFile(path) : new Uint8Array();
    if (name === 'openCopy') {
      const copy = `/copy${copies++}.ini`;
      qt.QFile.copy(path, copy);
      return void (settings = await open([copy, qt.QSettings.IniFormat]));
    }
    if (name === 'identity') {
      return [settings.format(), settings.scope(), settings.organizationName(), settings.applicationName()];
    }
    if (name === 'values') return settings.allKeys().map((key) => [key, key ? settings.value(key) : null]);
    if (name === 'valueAs') return settings.value(a, null, Reflect.get(globalThis, b));
    return call(settings, name, [a, b]);
  };
}

function dataRunner(_fs: FileSystem, prefersSync: boolean): Runner {
  const buffer = new QBuffer();
  const stream = new QDataStream(buffer);
  buffer.open(QBuffer.ReadWrite);
  const run: Runner = (name, [a, b], fromQt) => {
    if (name === 'data') return buffer.data();
    if (name.startsWith('qtWrites')) return stream.writeRawData(fromQt[0]) && fromQt[0];
    if (name !== 'rewind') return call(stream, name, [a], prefersSync);
    const data = buffer.data().subarray(0, Math.max(buffer.size() - a, 0));
    if (b && data.length) data[b[0] % data.length] = b[1];
    buffer.close();
    buffer.setData(data);
    buffer.open(QBuffer.ReadWrite);
  };
  return async (...args) => {
    const answer = await run(...args);
    return [answer === stream ? null : answer, stream.status(), buffer.pos()];
  };
}

function deviceRunner(_fs: FileSystem, prefersSync: boolean, steps: Step[]): Runner {
  // `skip` is synchronous, and so cannot wait for a promise.
  const isSlow = !prefersSync && !steps.some(([name]) => name === 'skip');
  let device: QBuffer | OwnDevice;
  return (name, args) => {
    if (name !== 'make') return call(device, name, args, prefersSync);
    const [[kind, most], bytes] = args;
    device = kind === 'buffer' ? new QBuffer(bytes) : new OwnDevice(kind, bytes, most, isSlow);
  };
}

function foldersRunner(fs: FileSystem): Runner {
  const { QDir, QDirListing, QFile, QFileInfo, QFileSystemWatcher } = bindQt(fs);
  const watcher = new QFileSystemWatcher();
  const signalled = new Set<string>();
  watcher.fileChanged.connect((path) => signalled.add(path));
  watcher.directoryChanged.connect((path) => signalled.add(path));
  return async (name, [path, b]) => {
    using file = new QFile(path);
    if (name === 'mkdir') return new QDir().mkdir(path);
    if (name === 'append') return file.open(QFile.Append) && file.write('x') === 1;
    if (name === 'link') return QFile.link(b, path);
    if (name === 'rename') return new QDir().rename(path, b);
    if (name === 'remove') return new QFileInfo(path).isDir() ? new QDir(path).removeRecursively() : file.remove();
    if (name === 'addPath') return watcher.addPath(path);
    if (name === 'signals') {
      await fs.flush();
      await new Promise(setImmediate);
      const answer = [[...signalled], watcher.files(), watcher.directories()].map((paths) => paths.sort());
      signalled.clear();
      return answer;
    }
    return Array.from(new QDirListing(path, b[0], b[1]), (entry) => {
      const facts = [entry.isFile(), entry.isDir(), entry.isSymLink(), entry.exists(), entry.isHidden()];
      return `${entry.filePath()} ${entry.completeSuffix()} ${facts.map(Number).join('')}`;
    }).sort();
  };
}

const RUNNERS = { settings: settingsRunner, data: dataRunner, device: deviceRunner, folders: foldersRunner };

/** Expects Qt's answer to each step. With `prefersSync`, it does without promises wherever it can. */
export async function replay({ topic, steps }: Case, fromQt: unknown[], prefersSync: boolean) {
  await using fs = await mount('test', { storage: 'memory' });
  const run = RUNNERS[topic](fs, prefersSync, steps);
  for (const [at, [name, ...args]] of steps.entries()) {
    const answer = encode(await run(name, args.map(decode), decode(fromQt[at])));
    expect(answer, `${JSON.stringify(steps.slice(0, at + 1))}\n`).toEqual(fromQt[at]);
  }
}
