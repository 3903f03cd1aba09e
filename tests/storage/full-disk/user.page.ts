import { type FileSystem, mount } from '../../../src/index.js';
import { withStore } from '../browsers/raw-database.js';
import { type User, userOf } from './user.js';

let fs: FileSystem;
const user = userOf(() => fs);

export const open = async () => void (fs = await mount('full'));
export const act = (name: keyof User, args: unknown[]) => Reflect.apply(user[name], user, args);

/** The browser's figure is as of the last write that it allowed, so this makes one that stores nothing. */
export async function usage() {
  await withStore('full', 'qvfs', (store) => store.delete('absent'));
  return (await navigator.storage.estimate()).usage!;
}
