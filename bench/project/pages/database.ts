// A database's work on one large file: on qvfs, or with `raw` on IndexedDB with a record for each page.
import { promisifyRequest } from 'idb-keyval';
import { mount } from 'qvfs';
import * as tools from '../../pages/tools.js';
import { randomNumbers } from '../sizes.js';

const { KIB, MIB, range, setting, sized } = tools;
const PAGE = 4 * KIB;
const PAGES = sized((256 * MIB) / PAGE);
const PAGES_PER_COMMIT = 4;
const PAGES_PER_LOAD = 1024;
const [TIMED, ALL_COMMITS] = [sized(2000), sized(50_000)];

type Write = readonly [page: number, contents: Uint8Array];

interface Database {
  commit(writes: Write[]): Promise<unknown>;
  read(page: number): Promise<Uint8Array>;
}

async function onQvfs(): Promise<Database> {
  const handle = (await mount('bench')).open('/database', { read: true, write: true, create: true });
  return {
    commit(writes) {
      for (const [page, contents] of writes) handle.write(contents, page * PAGE);
      return handle.flush();
    },
    read: (page) => handle.read(page * PAGE, PAGE),
  };
}

async function onIndexedDb(): Promise<Database> {
  const request = indexedDB.open('bench');
  request.onupgradeneeded = () => request.result.createObjectStore('pages');
  const db = await promisifyRequest(request);
  return {
    commit(writes) {
      const transaction = db.transaction('pages', 'readwrite');
      for (const [page, contents] of writes) transaction.objectStore('pages').put(contents, page);
      transaction.commit();
      return promisifyRequest(transaction);
    },
    read: (page) => promisifyRequest(db.transaction('pages').objectStore('pages').get(page)),
  };
}

const open = setting('raw') ? onIndexedDb : onQvfs;
const toPages = (numbers: number[]): number[] => numbers.map((number) => Math.floor(number * PAGES));
/** The page of each write, in order. Write n has the contents of seed `PAGES + n`. */
const written = toPages(randomNumbers(ALL_COMMITS * PAGES_PER_COMMIT, 5));

function writesOf(commit: number): Write[] {
  const numbers = range(PAGES_PER_COMMIT).map((index) => commit * PAGES_PER_COMMIT + index);
  return numbers.map((number) => [written[number]!, tools.randomBytes(PAGE, PAGES + number)]);
}

/** Makes the commits from `first` up to `end`, and times the last of them. */
async function commit(first: number, end: number): Promise<number> {
  const database = await open();
  const last = range(TIMED).map((index) => writesOf(end - TIMED + index));
  for (let number = first; number < end - TIMED; number++) await database.commit(writesOf(number));
  return (await tools.timed(() => tools.oneByOne(last, database.commit)))[0];
}

async function readAfter(commits: number): Promise<number> {
  const database = await open();
  const pages = toPages(randomNumbers(TIMED, 6));
  const [time, found] = await tools.timed(() => tools.oneByOne(pages, database.read));
  const seeds = new Map(written.slice(0, commits * PAGES_PER_COMMIT).map((page, number) => [page, PAGES + number]));
  for (const [index, page] of pages.entries()) {
    tools.expectBytes(found[index]!, tools.randomBytes(PAGE, seeds.get(page) ?? page), `page ${page}`);
  }
  return time;
}

export const run = tools.runnerOf({
  async fill() {
    const database = await open();
    for (const pages of tools.batchesOf(range(PAGES), PAGES_PER_LOAD)) {
      await database.commit(pages.map((page) => [page, tools.randomBytes(PAGE, page)]));
    }
    return {};
  },
  commitFresh: async () => ({ commitFresh: await commit(0, TIMED) }),
  readFresh: async () => ({ readFresh: await readAfter(TIMED) }),
  async commitAged() {
    const [all, commitAged] = await tools.timed(() => commit(TIMED, ALL_COMMITS));
    return { commitAged, commitAll: all };
  },
  readAged: async () => ({ readAged: await readAfter(ALL_COMMITS) }),
});
