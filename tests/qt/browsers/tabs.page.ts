import { mount, QFile, QFileSystemWatcher, QLockFile, QSaveFile, type FileSystem, type MountOptions } from 'qvfs';

export type WebLocks = 'working' | 'missing' | 'rejecting';

let fs: FileSystem;
let lock: QLockFile;
const changes: string[] = [];

export async function start(name: string, webLocks: WebLocks = 'working', options: MountOptions = {}) {
  if (webLocks !== 'working') {
    const refuse = () => Promise.reject(new DOMException('denied', 'SecurityError'));
    const value = webLocks === 'missing' ? undefined : { request: refuse, query: refuse };
    Object.defineProperty(navigator, 'locks', { value });
  }
  fs = await mount(name, options);
  lock = new QLockFile('app.lock');
}

export const tryLock = (timeout: number) => lock.tryLock(timeout);
export const setStaleLockTime = (milliseconds: number) => lock.setStaleLockTime(milliseconds);
export const removeStaleLockFile = () => lock.removeStaleLockFile();
export const close = () => fs.close();

export async function read(name: string) {
  await fs.refresh();
  const file = new QFile(name);
  const text = file.open(QFile.ReadOnly) ? await file.readText() : '';
  file.close();
  return text;
}

export function save(name: string, text: string) {
  const file = new QSaveFile(name);
  file.open(QSaveFile.WriteOnly);
  file.write(text);
  return file.commit();
}

/** A read and a write that nothing but the lock holds together. */
export async function count(times: number) {
  for (let done = 0; done < times; done++) {
    if (!(await lock.lock())) throw lock.lastError();
    await save('counter', `${Number(await read('counter')) + 1}`);
    await lock.unlock();
  }
}

export function watch(path: string) {
  new QFileSystemWatcher([path]).fileChanged.connect((changed) => changes.push(changed));
}

export const seenChanges = () => changes;
