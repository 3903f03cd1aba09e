import type { Call } from './call.js';
import type { Tree } from '../tree/tree.js';
import { findRoot } from '../tree/resolve.js';
import { sizeBelow, STAGING } from '../tree/tree.js';

/** A sandbox's limit. Its own changes keep the count; anyone else's make it count again. */
export class Quota {
  #used = 0;
  #tree: Tree | undefined;
  #version = 0;

  constructor(
    readonly root: readonly string[],
    readonly limit: number,
  ) {}

  used({ tree }: Call): number {
    if (tree !== this.#tree || tree.version !== this.#version) {
      const folder = findRoot(tree, this.root)?.entry;
      this.#used = folder?.type === 'directory' ? sizeBelow(tree, folder.id) : 0;
      this.#tree = tree;
      this.#version = tree.version;
    }
    return this.#used;
  }

  /** Runs a change inside the sandbox, and fails it if it grows the files past the limit. */
  enforce<T>(call: Call, change: () => T): T {
    const { tree } = call;
    const before = this.used(call);
    const mark = tree.uncommitted.length;
    const result = change();
    let used = before;
    for (const { dir, before, entry } of tree.uncommitted.slice(mark)) {
      if (dir !== STAGING) used += (entry?.size ?? 0) - (before?.size ?? 0);
    }
    if (used > before) this.check(call, used);
    this.#used = used;
    this.#version = tree.version;
    return result;
  }

  check(call: Call, size: number): void {
    if (size > this.limit) throw call.error('ENOSPC', `over the sandbox's quota of ${this.limit} bytes`);
  }
}
