import { type FileSystem, mount, QSettings } from 'qvfs';

let fs: FileSystem;
let settings: QSettings;

export async function load(name: string) {
  fs = await mount(name);
  settings = await QSettings.load('Org', 'App');
  return Object.fromEntries(settings.allKeys().map((key) => [key, settings.value(key, '', String)]));
}

export async function count(key: string, times: number) {
  for (let done = 1; done <= times; done++) {
    settings.setValue(`${key}/${done}`, done);
    if (!(await settings.sync())) throw settings.lastError();
  }
}

/** Sets one key in a listener that comes before the file system's own, and one in a listener after it. */
export function setOnLeaving(key: string, value: string) {
  addEventListener('pagehide', () => settings.setValue(`${key}/before`, value), { capture: true });
  addEventListener('pagehide', () => settings.setValue(`${key}/after`, value));
}

export const folder = () => fs.list('/home/user/.config/Org').map(({ name }) => name);
