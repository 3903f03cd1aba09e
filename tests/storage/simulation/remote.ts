import { expect, vi } from 'vitest';
import { sleep } from '../../../src/common/pacing.js';
import { absentIn, findPiece, isPiece } from '../../../src/contents/pieces.js';
import { extentsOf } from '../../../src/core/contents/rope.js';
import { viewOf } from '../../../src/core/view-of.js';
import { remoteFolder } from '../../../src/extensions/remote/index.js';
import type { FileSystem } from '../../../src/index.js';
import { hashAtOnce } from '../../adapters/disk/fake-disk.js';
import { releaseOf } from '../../extensions/remote/releases.js';
import { isStored, type NewActor } from './actor.js';

const FOLDER = '/remote';
/** The `fetch` below answers for it. */
const SITE = 'http://simulated.invalid/';
const PATHS = ['/a', '/b', '/d/c', '/d/e', '/f'];
const PIECE_BYTES = 24;

const contentsOf = (fs: FileSystem, path: string) => viewOf(fs, 'test').call('test', path).find('never').entry.contents;
const isHere = (fs: FileSystem, path: string) =>
  !absentIn(viewOf(fs, 'test').backend.editor, [contentsOf(fs, path)]).length;

/**
 * Tabs update, download, evict, edit and copy a remote folder while releases come. An edit that is stored stays. A copy
 * or an edited file that is here once is here for good. Every read gives what was published.
 */
export const remoteFolders: NewActor = (simulation, reached) => {
  const { pick, below } = simulation.random;
  const served = new Map<string, Uint8Array>();
  const files: Record<string, string> = {};
  const published = new Set<string>();
  const [edits, staysHere] = [new Map<string, string>(), new Set<string>()];
  const copies: string[] = [];
  let count = 0;
  let isCalm = false;

  function publish() {
    const path = pick(PATHS);
    if (below(5)) published.add((files[path] = `R${count++}r`.repeat(1 + below(12))));
    else Reflect.deleteProperty(files, path);
    for (const [name, bytes] of releaseOf(files, PIECE_BYTES)) served.set(SITE + name, bytes);
  }

  /** The checks run between ticks, so only the tabs' requests may take time. Those are in no hurry to be answered. */
  let isJudging = false;
  vi.stubGlobal('fetch', async (url: string) => {
    const chunks = [served.get(url)];
    if (!isJudging && !isCalm) await sleep(pick([0, 10, 300]));
    return { status: 200, body: { getReader: () => ({ read: async () => ({ value: chunks.pop() }) }) } };
  });
  hashAtOnce();
  PATHS.forEach(publish);

  const judge = (text: string) => expect(published).toContain(text.replace(/edit\d+;/g, '') || [...published][0]);

  return {
    actions(tab, fs) {
      const folder = remoteFolder(fs, FOLDER, `${SITE}index.json`, { timeout: Infinity });
      const path = pick(PATHS);
      async function update() {
        const { changes, conflicts } = await folder.update();
        if (changes.some(({ type }) => type === 'changed')) reached('new release');
        if (conflicts.length) reached('conflict with a release');
      }
      return [
        update,
        () => (publish(), update()),
        () => folder.download(pick(['/', path])),
        async () => {
          const { here } = await folder.status();
          await folder.evict(pick(['/', '/d']));
          if (here) reached('eviction');
        },
        async () => judge(await fs.readText(FOLDER + path)),
        async () => {
          const copy = `/copy of remote ${count++}`;
          await fs.transaction((tx) => tx.copy(FOLDER + path, copy));
          copies.push(copy);
        },
        async () => {
          if (below(3) || !fs.exists(FOLDER + path)) return;
          const mark = `edit${count++};`;
          if (await isStored(tab, (own) => own.writeFile(FOLDER + path, mark, { append: true })))
            edits.set(mark, FOLDER + path);
        },
      ];
    },
    comeToRest: () => void (isCalm = true),
    async always(stored) {
      isJudging = true;
      const { editor } = viewOf(stored, 'test').backend;
      for (const path of [...copies, ...edits.values()]) {
        const pieces = extentsOf(contentsOf(stored, path)).filter(({ source }) => isPiece(source as number));
        expect(
          pieces.filter(({ source }) => !findPiece(editor, source as number)),
          'pieces without a row',
        ).toEqual([]);
        if (staysHere.has(path)) expect(isHere(stored, path), `${path} is here`).toBe(true);
        else if (isHere(stored, path) && pieces.length) staysHere.add(path);
      }
      if (copies.some((path) => staysHere.has(path))) reached('copy of fetched contents');
      for (const [mark, path] of edits) expect(await stored.readText(path)).toContain(mark);
      isJudging = false;
    },
    async atTheEnd(_listing, stored) {
      const inFolder = PATHS.map((path) => FOLDER + path).filter((path) => stored.exists(path));
      for (const path of [...copies, ...inFolder]) judge(await stored.readText(path));
    },
  };
};
