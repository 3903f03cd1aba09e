import { get, set } from 'idb-keyval';

export const save = (key: string, value: Uint8Array) => set(key, value);
export const load = (key: string) => get<Uint8Array>(key);

export function fail(): never {
  throw Object.assign(new Error('no such file'), { code: 'ENOENT' });
}
