import { inherited, type Place, ROOT, TOP, type Tree } from './tree.js';

interface Node<Item> {
  readonly items: Set<Item>;
  readonly children: Map<string, Node<Item>>;
}

/** A row's real path, and how that relates to the paths in an index. */
export class Spot<Item> {
  readonly #node: Node<Item> | undefined;

  constructor(
    readonly path: string,
    node: Node<Item> | undefined,
    /** The items on its parent. */
    readonly onParent: readonly Item[] = [],
    /** The items on any folder above it, its parent included. */
    readonly above: readonly Item[] = [],
  ) {
    this.#node = node;
  }

  /** The items on this very path. */
  get here(): Item[] {
    return this.#node ? [...this.#node.items] : [];
  }

  /** The items on paths below it. */
  below(): Item[] {
    const nodes = [...(this.#node?.children.values() ?? [])];
    for (const node of nodes) for (const child of node.children.values()) nodes.push(child);
    return nodes.flatMap(({ items }) => [...items]);
  }

  child(name: string): Spot<Item> {
    const { here, above } = this;
    // Engines join strings without copying them, so a deep path costs nothing until someone reads it.
    const path = this.path.length > 1 ? `${this.path}/${name}` : `/${name}`;
    return new Spot(path, this.#node?.children.get(name), here, here.length ? [...above, ...here] : above);
  }
}

/** Items that hang on real paths, such as watches. Finding those that a change concerns does not cost their number. */
export class PathIndex<Item> {
  readonly #top = newNode<Item>();
  readonly #all = new Set<Item>();

  get all(): ReadonlySet<Item> {
    return this.#all;
  }

  /** Returns the way to take it out again. */
  add(names: readonly string[], item: Item): () => void {
    const trail: [parent: Node<Item>, name: string][] = [];
    let node = this.#top;
    for (const name of names) {
      const child = node.children.get(name) ?? newNode<Item>();
      node.children.set(name, child);
      trail.push([node, name]);
      node = child;
    }
    node.items.add(item);
    this.#all.add(item);
    return () => {
      if (!this.#all.delete(item)) return;
      node.items.delete(item);
      for (const [parent, name] of trail.reverse()) {
        const child = parent.children.get(name);
        if (!child?.items.size && !child?.children.size) parent.children.delete(name);
      }
    };
  }

  /** Whether an item hangs on a clean absolute path, or above it. */
  covers(path: string): boolean {
    return !!this.#firstOn(path.slice(1).split('/'))?.items.size;
  }

  /** Whether an item hangs on the path of these names, above it or below it. */
  meets(names: readonly string[]): boolean {
    return this.#all.size > 0 && !!this.#firstOn(names);
  }

  /** Gives the spots of rows, for as long as `tree` does not change. Undefined for a row that no path leads to. */
  locator(tree: Pick<Tree, 'get'>): (place: Place) => Spot<Item> | undefined {
    const top = new Spot('/', this.#top);
    const known = new Map<number, Spot<Item> | undefined>([[ROOT, top]]);
    const descend = (parent: Spot<Item>, name: string): Spot<Item> => parent.child(name);
    return ({ dir, name }) => (dir === TOP ? top : inherited(tree, dir, known, descend)?.child(name));
  }

  /** The first node with items along `names`, or else the one at their end. Every node but the top leads to an item. */
  #firstOn(names: readonly string[]): Node<Item> | undefined {
    let node: Node<Item> | undefined = this.#top;
    for (const name of names) if (node && !node.items.size) node = node.children.get(name);
    return node;
  }
}

function newNode<Item>(): Node<Item> {
  return { items: new Set(), children: new Map() };
}
