import { expect } from 'vitest';
import type { FileHandle, FileSystem } from '../../../src/index.js';
import type { NewActor } from './actor.js';
import type { Tab } from './simulation.js';

const NAMES = [...'abcde'];

/**
 * Tabs copy a folder whose names keep changing, and open the copies before those are stored. A file holds only the letter
 * of its name, so a write or an id that strays shows.
 */
export const copies: NewActor = ({ random: { pick, below } }, reached) => {
  const nameById = new Map<number, string>();
  const textByRevision = new Map<string, string>();
  const handles = new Map<Tab, [FileHandle, string]>();
  let count = 0;

  function noteId(id: number, name: string) {
    expect(nameById.get(id) ?? name, 'the file of an id').toBe(name);
    nameById.set(id, name);
  }

  async function judge(fs: FileSystem, folder: string) {
    for (const { name } of fs.exists(folder) ? fs.list(folder) : []) {
      const { id, revision } = fs.stat(`${folder}/${name}`);
      const text = await fs.readText(`${folder}/${name}`);
      noteId(id, name);
      expect(text).toMatch(new RegExp(`^${name}+$`));
      if (fs.tryStat(`${folder}/${name}`)?.revision !== revision) continue;
      expect(textByRevision.get(`${id} ${revision}`) ?? text, 'the bytes of a revision').toBe(text);
      textByRevision.set(`${id} ${revision}`, text);
    }
  }

  function copyAndEdit(tab: Tab, fs: FileSystem) {
    const folder = `/copies/${count++}`;
    fs.mkdir('/copies', { recursive: true });
    fs.copy('/template', folder, { recursive: true });
    for (const { name } of fs.list(folder)) noteId(fs.stat(`${folder}/${name}`).id, name);
    const name = pick(fs.list(folder))?.name;
    if (!name) return;
    handles.get(tab)?.[0].close();
    const handle = fs.open(`${folder}/${name}`, 'r+');
    handles.set(tab, [handle, name]);
    handle.write(name);
    reached('write to an unstored copy');
    return judge(fs, folder);
  }

  const extend = (fs: FileSystem, name: string) =>
    fs.writeFileSync(`/template/${name}`, name.repeat(1 + below(3)), { append: true, recursive: true });

  return {
    actions: (tab, fs) => [
      () => extend(fs, pick(NAMES)),
      () => extend(fs, pick(NAMES)),
      () => fs.remove(`/template/${pick(NAMES)}`),
      () => copyAndEdit(tab, fs),
      () => handles.get(tab)?.[0].write(handles.get(tab)![1]),
      () => judge(fs, pick(['/template', `/copies/${count - 1}`])),
    ],
    lastWords: (tab, fs) => copyAndEdit(tab, fs),
    async atTheEnd(_listing, stored) {
      for (let index = 0; index < count; index++) await judge(stored, `/copies/${index}`);
    },
  };
};

/** A save made on leaving never replaces or extends one that its page had not seen. Each names the save before it. */
export const lateSaves: NewActor = (_simulation, reached) => {
  const PATH = '/home/draft';
  const everStored = new Set<string>();
  let [count, latest] = [0, 'none'];
  const stateOf = (fs: FileSystem) => {
    const stat = fs.tryStat(PATH);
    return stat ? `${stat.id}.${stat.revision}` : 'none';
  };
  return {
    actions: (_tab, fs) => [() => fs.writeFile(PATH, `save ${count++}`)],
    lastWords: (_tab, fs) => fs.writeFileSync(PATH, `left after ${stateOf(fs)}`),
    async always(stored) {
      const state = stateOf(stored);
      if (state === latest) return;
      const text = await stored.readText(PATH);
      const seen = /^left after (.*)/.exec(text)?.[1];
      if (seen && everStored.has(seen)) expect(seen, 'what a will replaced').toBe(latest);
      if (seen) reached('save on leaving');
      everStored.add(latest).add((latest = state));
    },
  };
};
