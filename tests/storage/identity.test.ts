import { describe, expect, onTestFinished, test } from 'vitest';
import { connectFileSystem, shareFileSystem } from 'qvfs/port';
import { versionsOf } from 'qvfs/versions';
import type { FileSystem } from '../../src/index.js';
import { MemoryStore } from '../../src/storage/memory-store.js';
import { heardBy } from './origin.js';
import { open, twoTabs } from './stores.js';

/** With `isReleased`, the guest gives its ids no names, as those of format 2 do. */
async function guestOf(host: FileSystem, isReleased: boolean) {
  const [near, far] = [new MessageChannel(), new MessageChannel()];
  const withoutNames = (text: string) =>
    JSON.stringify(JSON.parse(text), (key, value) => (key === 'names' ? undefined : value));
  near.port2.onmessage = ({ data }) => far.port1.postMessage(data);
  far.port1.onmessage = ({ data }) =>
    near.port2.postMessage(isReleased ? { ...data, text: withoutNames(data.text) } : data);
  onTestFinished(() => [near.port2, far.port1].forEach((port) => port.close()));
  shareFileSystem(host, near.port1);
  return connectFileSystem(far.port2);
}

describe.each(['tab', 'guest', 'released guest'])('a step of a %s that runs again', (who) => {
  async function pair() {
    const store = new MemoryStore();
    const other = await open(store);
    for (const name of 'bc') await other.writeFile(`/template/${name}`, name.repeat(4), { recursive: true });
    const fs = await (who === 'tab' ? open(store) : guestOf(other, who !== 'guest'));
    return { other, fs, events: await heardBy(fs) };
  }

  async function copyAndEdit(meanwhile: string) {
    const { other, fs, events } = await pair();
    await other.writeFile(meanwhile, 'aaaa');
    const copying = who === 'tab' ? undefined : other.writeFile(meanwhile + 2, 'aaaa');
    fs.copy('/template', '/new', { recursive: true });
    const handle = fs.open('/new/c', 'r+');
    const { id } = handle.stat();
    handle.write('XX', 0);
    await Promise.all([copying, fs.flush()]);
    await other.refresh();
    const texts = [await other.readText('/new/b'), await other.readText('/new/c')];
    return { texts, events, owners: ['b', 'c'].filter((name) => fs.stat(`/new/${name}`).id === id) };
  }

  test('gives the ids of a copy to the same files, or to none', async () => {
    expect(await copyAndEdit('/template/a')).toEqual(
      who === 'released guest'
        ? { texts: ['bbbb', 'cccc'], events: ['/new/c -> /lost+found/c'], owners: [] }
        : { texts: ['bbbb', 'XXcc'], events: [], owners: ['c'] },
    );
  });

  test('is not disturbed by a change elsewhere', async () => {
    expect(await copyAndEdit('/elsewhere')).toEqual({ texts: ['bbbb', 'XXcc'], events: [], owners: ['c'] });
  });

  test("does not give a folder's id to the one below it", async () => {
    const { other, fs } = await pair();
    const making = other.atomic(() => other.mkdir('/a'));
    if (who === 'tab') await making;
    fs.mkdir('/a/b', { recursive: true });
    const { id } = fs.stat('/a');
    await fs.flush();
    expect(fs.stat('/a/b').id).not.toBe(id);
  });
});

test('a restore that runs again gives its ids to the same files', async () => {
  const store = new MemoryStore();
  const [a, b] = [await open(store), await open(store)];
  for (const name of 'abc') await a.writeFile(`/p/${name}`, name, { recursive: true });
  const { id } = await versionsOf(a, '/p').save();
  await a.atomic(() => [...'abc'].forEach((name) => a.remove(`/p/${name}`)));
  await b.refresh();
  const idsOfLastTwo = () => [...'bc'].map((name) => a.stat(`/p/${name}`).id);
  let first: number[] | undefined;
  const append = store.append.bind(store);
  store.append = async (commit) => {
    store.append = append;
    first = idsOfLastTwo();
    await b.writeFile('/p/a', 'back');
    return append(commit);
  };
  await versionsOf(a, '/p').restore(id, { backup: false });
  expect(idsOfLastTwo()).toEqual(first);
});

test('a write that runs again keeps its revision only if it makes the same bytes', async () => {
  const { a, b } = await twoTabs();
  await a.writeFile('/log', '1');
  await b.refresh();
  const keepsRevision = async (path: string) => {
    await b.writeFile(path, '2', { append: true });
    a.writeFileSync('/log', '3', { append: true });
    const { revision } = a.stat('/log');
    await a.flush();
    return a.stat('/log').revision === revision;
  };
  expect([await keepsRevision('/other'), await keepsRevision('/log')]).toEqual([true, false]);
});

test.each([false, true])(
  'an open file that another tab saves and removes stays readable (syncReads: %s)',
  async (syncReads) => {
    const store = new MemoryStore();
    const other = await open(store);
    await other.writeFile('/input', 'first');
    const fs = await open(store, { syncReads });
    if (!syncReads) await fs.preload('/');
    const handle = fs.open('/input');
    await other.writeFile('/input', 'second');
    await other.atomic(() => other.remove('/input'));
    await fs.refresh();
    expect([handle.path, new TextDecoder().decode(handle.readSync())]).toEqual([undefined, 'first']);
  },
);
