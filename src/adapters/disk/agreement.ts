// The last state that both sides agreed on, and its place in memos.
import { type FileSystem, FsError, readMemo, writeMemo } from '../../index.js';
import type { Version } from './contents.js';
import { splitPath } from './handles.js';
import type { SyncSide } from './types.js';

const FORMAT = 1;
/** A memo is written whole, so this bounds what one change costs. */
const ITEMS_IN_PAGE = 128;

/** A file that both sides have had, with the stamp under which each has it. */
export interface AgreedFile extends Readonly<Record<SyncSide, string>> {
  readonly kind: 'file';
  readonly content: string;
  readonly size: number;
  /** The disk's stamp does not prove yet that the file is unchanged. */
  readonly isRecent?: boolean;
}

export function agreedFile(content: string, stored: Version, disk: Version): AgreedFile {
  return { kind: 'file', content, size: stored.size, stored: stored.stamp, disk: disk.stamp, isRecent: disk.isRecent };
}

/**
 * Stored before a file on disk is written or removed, since that cannot be stored together with its record.
 * A later scan tells from the disk which of the two holds.
 */
export interface Doubt {
  readonly kind: 'doubt';
  readonly before?: AgreedFile;
  readonly after?: AgreedFile;
}

export const FOLDER = { kind: 'folder' } as const;

export type Item = AgreedFile | Doubt | typeof FOLDER;

/** The two folders that the items are about. */
export interface Pairing {
  readonly storedId: number;
  readonly diskName: string;
}

interface Head {
  readonly format: number;
  /** New with every write, so that a tab knows whether what it has in memory is still what is stored. */
  readonly token: string;
  readonly pages: number;
  readonly pairing: Pairing | undefined;
}

const NO_ITEMS: ReadonlyMap<string, Item> = /* @__PURE__ */ new Map();

const keyOf = (root: string, page: number | 'head'): string => `qvfs/disk:${page}:${root}`;

/**
 * Items by path. New ones fill the pages in turn, so files that arrive together share a page. Pages need not be stored
 * together: each item is true by itself, and one that is missing only makes its path a new one.
 */
export class Agreement {
  readonly #root: string;
  #token: string | undefined;
  #pairing: Pairing | undefined;
  #isHeadChanged = false;
  readonly #folders = new Map<string, Map<string, Item>>();
  readonly #pages: Map<string, Item>[] = [];
  readonly #pageOf = new Map<string, number>();
  readonly #changedPages = new Set<number>();
  #firstWithRoom = 0;
  /** Hashes of versions that are not the agreed one, so that a difference that stays is read once. Not stored. */
  readonly #hashes = { stored: new Map<string, [string, string]>(), disk: new Map<string, [string, string]>() };

  private constructor(root: string, head: Head | undefined) {
    this.#root = root;
    this.#token = head?.token;
    this.#pairing = head?.pairing;
  }

  /** What is stored for a folder. That is `known` itself if nobody else has written since. */
  static async load(fs: FileSystem, root: string, known: Agreement | undefined): Promise<Agreement> {
    const head = await readJson<Head>(fs, root, 'head');
    if (head && head.format !== FORMAT) {
      const reason = 'a newer version of qvfs has synced this folder; use that, or call forget()';
      throw new FsError('ENOTSUP', 'sync', root, { reason });
    }
    if (known && head && known.#token === head.token) return known;
    const agreement = new Agreement(root, head);
    const reads = Array.from({ length: head?.pages ?? 0 }, (_, page) => readJson<[string, Item][]>(fs, root, page));
    for (const items of await Promise.all(reads)) agreement.#addPage(items);
    return agreement;
  }

  /** Needs no readable head, so that it also gets rid of a damaged one. */
  static async erase(fs: FileSystem, root: string): Promise<void> {
    await fs.transaction(async (tx) => {
      await writeMemo(tx, keyOf(root, 'head'), '');
      for (let page = 0; await readMemo(tx, keyOf(root, page)).catch(() => true); page++) {
        await writeMemo(tx, keyOf(root, page), '');
      }
    });
  }

  get pairing(): Pairing | undefined {
    return this.#pairing;
  }

  get isChanged(): boolean {
    return this.#isHeadChanged || this.#changedPages.size > 0;
  }

  pair(pairing: Pairing): void {
    this.#pairing = pairing;
    this.#isHeadChanged = true;
  }

  /** The items in a folder, by name. */
  in(folder: string): ReadonlyMap<string, Item> {
    return this.#folders.get(folder) ?? NO_ITEMS;
  }

  at(path: string): Item | undefined {
    const page = this.#pageOf.get(path);
    return page === undefined ? undefined : this.#pages[page]!.get(path);
  }

  fileAt(path: string): AgreedFile | undefined {
    const item = this.at(path);
    return item?.kind === 'file' ? item : undefined;
  }

  /** A folder that is set starts empty, unless it was one already. */
  set(path: string, item: Item | undefined): void {
    const [folder, name] = splitPath(path);
    const old = this.at(path);
    if (item?.kind === 'folder' && old?.kind === 'folder') return;
    for (const child of this.in(path).keys()) this.set(`${path}/${child}`, undefined);
    this.#folders.delete(path);
    this.#hashes.stored.delete(path);
    this.#hashes.disk.delete(path);
    if (!item && !old) return;
    const page = this.#pageOf.get(path) ?? this.#pageWithRoom();
    this.#changedPages.add(page);
    if (item) return this.#place(path, item, page);
    this.#folders.get(folder)?.delete(name);
    this.#pages[page]!.delete(path);
    this.#pageOf.delete(path);
    this.#firstWithRoom = Math.min(this.#firstWithRoom, page);
  }

  /** The hash of a version, if it is known without reading. */
  contentOf(side: SyncSide, path: string, stamp: string): string | undefined {
    const file = this.fileAt(path);
    if (file?.[side] === stamp && !(side === 'disk' && file.isRecent)) return file.content;
    const [hashedStamp, content] = this.#hashes[side].get(path) ?? [];
    return hashedStamp === stamp ? content : undefined;
  }

  /** Takes note of what a version was read to hold. */
  learn(side: SyncSide, path: string, { stamp, isRecent }: Version, content: string): void {
    const file = this.fileAt(path);
    if (file?.content !== content) {
      if (!isRecent) this.#hashes[side].set(path, [stamp, content]);
    } else if (file[side] !== stamp || (side === 'disk' && !!file.isRecent !== !!isRecent)) {
      this.set(path, { ...file, [side]: stamp, ...(side === 'disk' && { isRecent }) });
    }
  }

  /** Writes what has changed. The head goes first, so that no page changes under a token that another tab knows. */
  async write(fs: FileSystem): Promise<void> {
    if (!this.isChanged) return;
    this.#token = crypto.randomUUID();
    const head: Head = { format: FORMAT, token: this.#token, pages: this.#pages.length, pairing: this.#pairing };
    const writes = [writeJson(fs, this.#root, 'head', head)];
    for (const page of this.#changedPages) writes.push(writeJson(fs, this.#root, page, [...this.#pages[page]!]));
    this.#changedPages.clear();
    this.#isHeadChanged = false;
    await Promise.all(writes);
  }

  /** After a write that may have been stored in part. The next `load` reads what is really there. */
  spoil(): void {
    this.#token = undefined;
  }

  #addPage(items: [string, Item][] | undefined): void {
    const page = this.#pages.push(new Map()) - 1;
    if (!items) this.#changedPages.add(page);
    for (const [path, item] of items ?? []) {
      if (!this.#pageOf.has(path)) this.#place(path, item, page);
      else {
        // A write was stored in part, and nothing tells which of the two is the later.
        this.set(path, undefined);
        this.#changedPages.add(page);
      }
    }
  }

  #place(path: string, item: Item, page: number): void {
    const [folder, name] = splitPath(path);
    this.#folders.set(folder, (this.#folders.get(folder) ?? new Map<string, Item>()).set(name, item));
    this.#pages[page]!.set(path, item);
    this.#pageOf.set(path, page);
  }

  #pageWithRoom(): number {
    while ((this.#pages[this.#firstWithRoom] ??= new Map()).size >= ITEMS_IN_PAGE) this.#firstWithRoom++;
    return this.#firstWithRoom;
  }
}

async function readJson<T>(fs: FileSystem, root: string, page: number | 'head'): Promise<T | undefined> {
  try {
    const bytes = await readMemo(fs, keyOf(root, page));
    return bytes && (JSON.parse(new TextDecoder().decode(bytes)) as T);
  } catch (cause) {
    if (cause instanceof FsError && cause.code !== 'EIO') throw cause;
    const reason = 'what the two sides last agreed on cannot be read; call forget() to merge them anew';
    throw new FsError('EIO', 'sync', root, { reason, cause });
  }
}

function writeJson(fs: FileSystem, root: string, page: number | 'head', value: unknown): Promise<void> {
  return writeMemo(fs, keyOf(root, page), JSON.stringify(value));
}
