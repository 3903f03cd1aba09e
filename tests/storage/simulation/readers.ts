import { expect } from 'vitest';
import { spaceOf } from '../../../src/extensions/space/index.js';
import type { FileSystem, Preload, Stat } from '../../../src/index.js';
import { codeOf, type NewActor } from './actor.js';
import type { Tab } from './simulation.js';

const SCRATCH = ['/tmp/x', '/tmp/y', '/tmp/z', '/home/x'];
const WHOLE_VERSION = /^(\d)\1{19,}$/;

const decode = (bytes: Uint8Array) => new TextDecoder().decode(bytes);

/**
 * Scratch files are overwritten and removed to keep compaction busy. However they are read, and however late, they are
 * one whole version, and the one that their revision stands for.
 */
export const readers: NewActor = (simulation, reached) => {
  const { pick, below } = simulation.random;
  const newVersion = () => String(below(10)).repeat(20 + below(60));
  const byRevision = new Map<string, string>();
  const preloads = new Map<Tab, Preload | 'loading'>();
  /** Reads that a tab has prepared, and may make at any later time. */
  const postponed = new Map<Tab, (() => Promise<void>)[]>();
  /** What is copied into a preloaded folder is in memory only once the copy is stored. */
  const unstoredCopies = new Set<{ tab: Tab; to: string }>();

  function judge({ id, revision, size }: Stat, text: string) {
    const key = `${id} ${revision}`;
    expect(text).toMatch(WHOLE_VERSION);
    expect([text.length, text]).toEqual([size, byRevision.get(key) ?? text]);
    byRevision.set(key, text);
  }

  /** Old contents may be gone only where the others cannot know that they are held. */
  async function readHeld(what: string, stat: Stat, read: () => Promise<string>) {
    try {
      judge(stat, await read());
      reached(`late read of a ${what}`);
    } catch (error) {
      if (codeOf(error) !== 'ESTALE') throw error;
      expect(simulation.keepsLeases, `a ${what} lost its contents`).toBe(false);
    }
  }

  function postpone(tab: Tab, read: () => Promise<void>) {
    postponed.set(tab, [...(postponed.get(tab) ?? []), read]);
  }

  function readSync(tab: Tab, fs: FileSystem, path: string) {
    const isCopied = [...unstoredCopies].some((copy) => copy.tab === tab && copy.to === path);
    if (!fs.exists(path) || (isCopied && !tab.syncReads)) return;
    try {
      judge(fs.stat(path), decode(fs.readFileSync(path)));
      reached('synchronous read');
    } catch (error) {
      if (codeOf(error) !== (tab.syncReads ? 'ESTALE' : 'EAGAIN') || simulation.keepsLeases) throw error;
    }
  }

  return {
    actions: (tab, fs) => [
      () => fs.writeFile(pick(SCRATCH), newVersion()),
      () => fs.writeFileSync(pick(SCRATCH), newVersion()),
      async () => {
        const copy = { tab, to: pick(SCRATCH) };
        fs.copy(pick(SCRATCH), copy.to);
        unstoredCopies.add(copy);
        await fs.refresh().finally(() => unstoredCopies.delete(copy));
      },
      () => fs.remove(pick(SCRATCH)),
      () => fs.compact(),
      async () => expect(await fs.check()).toEqual([]),
      async () => {
        const path = pick(SCRATCH);
        const stat = fs.stat(path);
        const text = await fs.readText(path);
        // Without leases, a read whose bytes were compacted away gives the file that has taken their place.
        const now = fs.tryStat(path);
        if (simulation.keepsLeases || (now?.id === stat.id && now.revision === stat.revision)) judge(stat, text);
        else expect(text).toMatch(WHOLE_VERSION);
      },
      () => {
        const snapshot = fs.snapshot('/tmp');
        const files = snapshot.list('/').map(({ name }) => [name, fs.stat(`/tmp/${name}`)] as const);
        const isPreloaded = !below(3) && simulation.keepsLeases;
        postpone(tab, async () => {
          if (isPreloaded) await snapshot.preload('/');
          for (const [name, stat] of files) {
            await readHeld('snapshot', stat, async () =>
              isPreloaded ? decode(snapshot.readFileSync(name)) : snapshot.readText(name),
            );
          }
          await snapshot.close().catch(() => {});
        });
      },
      () => {
        const handle = fs.open(pick(SCRATCH));
        postpone(tab, async () => {
          const stat = handle.stat();
          if (simulation.keepsLeases) await readHeld('handle', stat, async () => decode(await handle.read()));
          handle.close();
        });
      },
      () => {
        const path = pick(SCRATCH);
        const [stat, file] = [fs.stat(path), fs.getFile(path)];
        return readHeld('File', stat, async () => (await file).text());
      },
      async () => {
        const { parts } = await spaceOf(fs);
        for (const { bytes } of Object.values(parts)) expect(bytes).toBeGreaterThanOrEqual(0);
      },
      () => postponed.get(tab)?.shift()?.(),
      () => postponed.get(tab)?.pop()?.(),
      async () => {
        const preload = preloads.get(tab);
        if (tab.syncReads || (typeof preload === 'object' && below(8))) {
          for (const path of SCRATCH) if (tab.syncReads || path.startsWith('/tmp/')) readSync(tab, fs, path);
        } else if (typeof preload === 'object') {
          preload.release();
          preloads.delete(tab);
        } else if (!preload) {
          preloads.set(tab, 'loading');
          preloads.set(tab, await fs.preload('/tmp'));
        }
      },
    ],
  };
};

const PAGES = 12;
const PAGE = 8;

/** Pages of one file are overwritten in place, so the log holds patches, and merging and compaction move its parts. */
export const pages: NewActor = ({ random: { below } }, reached) => {
  const written = Array.from({ length: PAGES }, () => new Set(['\0'.repeat(PAGE)]));
  let count = 0;
  const judge = (text: string) => {
    for (let at = 0; at < text.length; at += PAGE) expect(written[at / PAGE]).toContain(text.slice(at, at + PAGE));
  };
  return {
    actions: (_tab, fs) => [
      () => {
        const handle = fs.open('/home/pages', { write: true, create: true });
        for (let left = 1 + below(3); left > 0; left--) {
          const [page, text] = [below(PAGES), `p${count++}`.padEnd(PAGE, '.')];
          written[page]!.add(text);
          handle.write(text, page * PAGE);
        }
        handle.close();
      },
      async () => judge(await fs.readText('/home/pages')),
    ],
    async atTheEnd(listing, stored) {
      if (!listing['/home/pages']) return;
      judge(await stored.readText('/home/pages'));
      reached('paged file');
    },
  };
};

const CHAPTERS = Array.from({ length: 8 }, (_, index) => `/home/chapter-${index}`);

/** Files that were saved singly are read in the order of their names, so packs are opened ahead while others compact. */
export const walkers: NewActor = ({ random: { below, pick } }, reached) => {
  const written = new Map(CHAPTERS.map((path) => [path, new Set<string>()]));
  const save = (fs: FileSystem, path: string) => {
    const text = path.padEnd(20 + below(60), String(below(10)));
    written.get(path)!.add(text);
    return fs.writeFile(path, text);
  };
  return {
    actions: (_tab, fs) => [
      () => save(fs, CHAPTERS.find((path) => !fs.exists(path)) ?? pick(CHAPTERS)),
      () => fs.compact(),
      async () => {
        const present = CHAPTERS.filter((path) => fs.exists(path));
        for (const path of present) expect(written.get(path)).toContain(await fs.readText(path));
        if (present.length > CHAPTERS.length / 2) reached('walk through a folder');
      },
    ],
  };
};
