// Stands in for a real folder behind Chromium's handles. real-folder.system.test.ts shows the same ways in a real one.
import { createHash } from 'node:crypto';
import { vi } from 'vitest';
import type { Folder, Listing } from './model.js';

interface FakeFile {
  kind: 'file';
  name: string;
  bytes: Uint8Array;
  mtime: number;
  isLocked?: boolean;
  isUnreadable?: boolean;
}

interface FakeFolder {
  kind: 'directory';
  name: string;
  children: Map<string, Entry>;
  isUnreadable?: boolean;
  /** It may be listed but not entered, as with the mode 644. */
  isBarred?: boolean;
}

type Entry = FakeFile | FakeFolder | { kind: 'link'; name: string };

/** Runs before each call to a handle takes effect. It may wait, throw or change the disk. */
export type Gate = (call: string, path: string) => unknown;

export interface Traits {
  /** Takes names that differ in case or Unicode form for the same, as Windows and macOS do. */
  foldsNames?: boolean;
  /** Gives names back decomposed, as HFS+ does. */
  decomposes?: boolean;
  /** The time that a write gets. By default each gets its own, long ago. */
  clock?: () => number;
}

const REFUSED = /[\\:*?"<>|]|[. ~]$|^(con|nul)(\.|$)|\.lnk$/i;
const fail = (name: string) => new DOMException('from the fake disk', name);
const namesOf = (path: string) => path.split('/').filter(Boolean);
const parentOf = (path: string) => path.slice(0, path.lastIndexOf('/'));
const nameOf = (path: string) => path.slice(path.lastIndexOf('/') + 1);

export class FakeDisk implements Folder {
  root: FakeFolder | undefined = { kind: 'directory', name: '', children: new Map() };
  gate: Gate = () => {};
  permission: 'readwrite' | 'read' | 'none' = 'readwrite';
  /** No file can grow past this. */
  room = Infinity;
  /** Every call so far, as `call path`. */
  calls: string[] = [];
  /** How many calls that replace or remove a file are on their way. No check can cover an edit made meanwhile. */
  committing = 0;
  largestRead = 0;
  onChange: (type: string, path: string) => void = () => {};
  #time = 1_000_000;

  constructor(readonly traits: Traits = {}) {}

  // What other programs do.

  find(path: string): Entry | undefined {
    const step = (at: Entry | undefined, name: string) =>
      at?.kind === 'directory' ? at.children.get(this.#key(name)) : undefined;
    return namesOf(path).reduce<Entry | undefined>(step, this.root);
  }

  file(path: string) {
    return this.find(path) as FakeFile;
  }

  write(path: string, data: string | Uint8Array, mtime = this.traits.clock?.() ?? (this.#time += 1.5)) {
    const bytes = typeof data === 'string' ? new TextEncoder().encode(data) : data;
    this.mkdir(parentOf(path));
    const old = this.find(path);
    if (old && old.kind !== 'file') throw fail('TypeMismatchError');
    this.#put(path, { kind: 'file', name: old?.name ?? nameOf(path), bytes, mtime });
  }

  mkdir(path: string) {
    if (this.find(path)?.kind === 'directory') return;
    if (this.find(path) || !path) throw fail('TypeMismatchError');
    this.mkdir(parentOf(path));
    this.#put(path, { kind: 'directory', name: nameOf(path), children: new Map() });
  }

  link(path: string) {
    this.#put(path, { kind: 'link', name: nameOf(path) });
  }

  remove(path: string) {
    (this.find(parentOf(path)) as FakeFolder).children.delete(this.#key(nameOf(path)));
    this.onChange('disappeared', path);
  }

  rename(from: string, to: string) {
    const entry = this.find(from)!;
    this.mkdir(parentOf(to));
    this.remove(from);
    this.#put(to, { ...entry, name: nameOf(to) });
  }

  list(folder = this.root, path = '', listing: Listing = {}): Listing {
    for (const entry of folder?.children.values() ?? []) {
      const own = `${path}/${entry.name}`;
      if (entry.kind === 'file') listing[own] = new TextDecoder().decode(entry.bytes);
      if (entry.kind === 'directory') this.list(entry, own, Object.assign(listing, { [own]: null }));
    }
    return listing;
  }

  #key(name: string) {
    return this.traits.foldsNames ? name.normalize().toLowerCase() : name;
  }

  #put(path: string, entry: Entry) {
    if (this.traits.decomposes) entry.name = entry.name.normalize('NFD');
    (this.find(parentOf(path)) as FakeFolder).children.set(this.#key(entry.name), entry);
    this.onChange('appeared', path);
  }

  // What the browser offers. As there, a handle is only a path.

  handle({ name = 'project', gate = ((...call) => this.gate(...call)) as Gate } = {}) {
    const perform = async <T>(call: string, path: string, work: () => T): Promise<T> => {
      const commits = +(call === 'close' || call === 'removeEntry');
      this.calls.push(`${call} ${path}`);
      this.committing += commits;
      try {
        await gate(call, path);
        const writes = /^(create|write|close|remove)/.test(call);
        if (this.permission === 'none' || (writes && this.permission === 'read')) throw fail('NotAllowedError');
        return work();
      } finally {
        this.committing -= commits;
      }
    };
    const need = <Kind extends Entry['kind']>(path: string, kind: Kind) => {
      const entry = this.find(path);
      if (!entry || entry.kind === 'link') throw fail('NotFoundError');
      if (entry.kind !== kind) throw fail('TypeMismatchError');
      return entry as Extract<Entry, { kind: Kind }>;
    };

    const snapshotOf = (path: string) => {
      const { bytes, mtime } = need(path, 'file');
      const read = (start: number, end: number) => {
        const now = need(path, 'file');
        if (now.mtime !== mtime || now.isUnreadable) throw fail('NotReadableError');
        this.largestRead = Math.max(this.largestRead, end - start);
        return now.bytes.slice(start, end).buffer;
      };
      const slice = (start: number, end: number) => ({
        arrayBuffer: () => perform('read', path, () => read(start, end)),
      });
      return { size: bytes.length, lastModified: Math.floor(mtime), slice };
    };

    const writableOf = (path: string) => {
      need(parentOf(path), 'directory');
      if (this.file(path)?.isLocked) throw fail('NoModificationAllowedError');
      const swap = `${path}.crswap`;
      let bytes = new Uint8Array();
      const dropSwap = () => this.find(swap) && this.remove(swap);
      this.write(swap, '');
      return {
        write: (piece: Uint8Array) =>
          perform('write', path, () => {
            if (bytes.length + piece.length > this.room) throw fail('QuotaExceededError');
            bytes = new Uint8Array(Buffer.concat([bytes, piece]));
          }),
        close: () =>
          perform('close', path, () => {
            need(swap, 'file');
            this.write(path, bytes);
            dropSwap();
          }),
        abort: async () => void (await gate('abort', path), dropSwap()),
      };
    };

    const fileHandle = (path: string) => ({
      kind: 'file',
      name: nameOf(path),
      getFile: () => perform('getFile', path, () => snapshotOf(path)),
      createWritable: () => perform('createWritable', path, () => writableOf(path)),
    });

    const folderHandle = (path: string, name = nameOf(path)): object => {
      const get = (kind: 'file' | 'directory', child: string, { create = false } = {}) =>
        perform(create ? 'create' : 'find', `${path}/${child}`, () => {
          const own = `${path}/${child}`;
          if (REFUSED.test(child)) throw new TypeError('Name is not allowed.');
          if (need(path, 'directory').isBarred) throw fail(create ? 'NoModificationAllowedError' : 'NotFoundError');
          if (create && !this.find(own)) void (kind === 'file' ? this.write(own, '') : this.mkdir(own));
          need(own, kind);
          return kind === 'file' ? fileHandle(own) : folderHandle(own);
        });
      return {
        kind: 'directory',
        name,
        getFileHandle: get.bind(null, 'file'),
        getDirectoryHandle: get.bind(null, 'directory'),
        queryPermission: async ({ mode }: { mode: string }) =>
          this.permission.startsWith(mode) ? 'granted' : 'prompt',
        removeEntry: (child: string) =>
          perform('removeEntry', `${path}/${child}`, () => {
            const entry = this.find(`${path}/${child}`);
            if (!entry) throw fail('NotFoundError');
            if (entry.kind === 'directory' && entry.children.size) throw fail('InvalidModificationError');
            if (entry.kind === 'file' && entry.isLocked) throw fail('NoModificationAllowedError');
            this.remove(`${path}/${child}`);
          }),
        async *values() {
          yield* await perform('list', path, () => {
            const { children, isUnreadable, isBarred } = need(path, 'directory');
            if (isUnreadable) throw fail('NoModificationAllowedError');
            if (isBarred) return [];
            const shown = [...children.values()].filter(({ kind, name }) => kind !== 'link' && !REFUSED.test(name));
            return shown.map(({ kind, name }) => (kind === 'file' ? fileHandle : folderHandle)(`${path}/${name}`));
          });
        },
      };
    };
    return folderHandle('', name) as FileSystemDirectoryHandle;
  }
}

/** Web Crypto answers from another thread, in an order that no seed decides. */
export function hashAtOnce() {
  const digest = async (_: unknown, data: unknown) =>
    new Uint8Array(
      createHash('sha256')
        .update(data as Uint8Array)
        .digest(),
    ).buffer;
  vi.spyOn(crypto.subtle, 'digest').mockImplementation(digest);
}
