import { sha256 } from '@noble/hashes/sha2.js';
import type { FileNode, TreeNode } from '../../../common/folders/reconcile.js';
import { absentIn, type Call, type FileState, readRange, type View } from '../../../engine.js';
import { isUnedited, type Stamp } from '../applied.js';
import { CONTENT_LENGTH } from '../format/release.js';
import { asFile, childrenOf, contentOf, pointsAt, type PublishedFile, type PublishedTree } from '../release-tree.js';

const BYTES_PER_READ = 1 << 20;

/** A stored file or link. */
export interface StoredFile extends FileNode, FileState {
  content: string | undefined;
  readonly path: string;
  /** What the new release has at its path. */
  readonly published: PublishedFile | undefined;
}

export type StoredTree = Map<string, TreeNode<StoredFile>>;

/** Looks at a stored folder, as far as two releases make that necessary, and finds out what is as they have it. */
export class Survey {
  /** By path. */
  readonly folders = new Map<string, FileState>();
  readonly files: StoredFile[] = [];
  readonly #inDoubt: StoredFile[] = [];
  readonly #view: View;
  readonly #call: Call;
  readonly #stamps: ReadonlyMap<string, Stamp>;

  readonly #restores: boolean;

  /** To restore, it takes what the user has removed out of the old release, so that it counts as new. */
  constructor(view: View, call: Call, stamps: ReadonlyMap<string, Stamp>, restores: boolean) {
    this.#restores = restores;
    this.#view = view;
    this.#call = call;
    this.#stamps = stamps;
  }

  /** Only a folder that the new release lacks is listed. In others, what neither release names is nobody's business. */
  scan(
    folder: FileState,
    path: string,
    before: PublishedTree | undefined,
    after: PublishedTree | undefined,
  ): StoredTree {
    const { editor } = this.#call;
    const dir = folder.entry.id;
    const tree: StoredTree = new Map();
    const names = new Set([...(before?.keys() ?? []), ...(after?.keys() ?? [])]);
    if (!after) editor.each(dir, (_entry, name) => names.add(name));
    this.folders.set(path, folder);
    for (const name of names) {
      const entry = editor.get(dir, name);
      if (!entry && this.#restores) before?.delete(name);
      if (!entry) continue;
      const [was, now, below] = [before?.get(name), after?.get(name), `${path}/${name}`];
      if (entry.type === 'directory') {
        tree.set(name, {
          kind: 'folder',
          children: this.scan({ dir, name, entry }, below, childrenOf(was), childrenOf(now)),
        });
      } else {
        const file: StoredFile = {
          kind: 'file',
          content: undefined,
          dir,
          name,
          entry,
          path: below,
          published: asFile(now),
        };
        if (entry.type === 'file') this.#identify(file, asFile(was));
        tree.set(name, file);
      }
    }
    return tree;
  }

  /** Reads the files that were written here and may be like a release's all the same, such as one that was changed back. */
  async hashThoseInDoubt(check: () => void): Promise<void> {
    for (const file of this.#inDoubt) {
      const { size } = file.entry;
      const hash = sha256.create();
      for (let start = 0; start < size; start += BYTES_PER_READ) {
        hash.update(await readRange(this.#view, this.#call, file, [start, start + BYTES_PER_READ], () => undefined));
        check();
      }
      const base64 = btoa(String.fromCharCode(...hash.digest())).slice(0, CONTENT_LENGTH);
      file.content = contentOf(size, base64.replaceAll('+', '-').replaceAll('/', '_'));
    }
  }

  #identify(file: StoredFile, was: PublishedFile | undefined): void {
    const { editor } = this.#call;
    const { entry, path, published: now } = file;
    this.files.push(file);
    if (was && isUnedited(editor, entry, was, this.#stamps.get(path))) file.content = was.content;
    else if (now && pointsAt(editor, entry, now)) file.content = now.content;
    else if (was?.content !== now?.content && (entry.size === was?.size || entry.size === now?.size)) {
      if (!absentIn(editor, [entry.contents]).length) this.#inDoubt.push(file);
    }
  }
}
