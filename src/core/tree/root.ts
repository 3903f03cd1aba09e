import type { Found } from './resolve.js';
import { ROOT_NAME, TOP, type Tree } from './tree.js';

/** Finds a row by the real names that lead to it. Links are not followed, so none can stand in for a sandbox's root. */
export function findByNames(tree: Pick<Tree, 'get'>, names: readonly string[]): Found | undefined {
  let dir = TOP;
  let name = ROOT_NAME;
  let entry = tree.get(dir, name);
  for (const next of names) {
    if (entry?.type !== 'directory') return undefined;
    dir = entry.id;
    name = next;
    entry = tree.get(dir, name);
  }
  return entry && { dir, name, entry, parent: undefined, ending: '' };
}

/** The folder that `/` stands for in a view. */
export class Root {
  /** How many names lead to it from the mount's root. */
  readonly depth: number;
  readonly #parent: Root | undefined;
  readonly #namesBelowParent: readonly string[];
  /** In a tree that never changes, the folder need not be looked up again. */
  readonly #fixed: Found | undefined;
  #names: readonly string[] | undefined;

  constructor(
    namesBelowParent: readonly string[] = [],
    parent?: Root,
    fixed?: Found,
    /** Whether everything below may be read, whatever its mode. */
    readonly ignoresModes = false,
  ) {
    this.depth = (parent?.depth ?? 0) + namesBelowParent.length;
    this.#parent = parent;
    this.#namesBelowParent = namesBelowParent;
    this.#fixed = fixed && { ...fixed, parent: undefined, ending: '' };
  }

  /** The real names that lead to it. Put together on demand, so that a chain of sandboxes does not cost its square. */
  get names(): readonly string[] {
    if (this.#names) return this.#names;
    const parts = [this.#namesBelowParent];
    for (let above = this.#parent; above; above = above.#parent) parts.push(above.#namesBelowParent);
    return (this.#names = parts.reverse().flat());
  }

  find(tree: Tree): Found | undefined {
    return this.#fixed ?? findByNames(tree, this.names);
  }

  /** The root of a sandbox in `folder`, which `names` lead to from here. */
  below(names: readonly string[], folder: Found): Root {
    return new Root(names, this, this.#fixed && folder, this.ignoresModes);
  }
}
