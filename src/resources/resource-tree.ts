import type { Bytes } from '../common/bytes.js';
import { FsError, restate } from '../common/fs-error.js';
import type { DirectoryEntry } from '../core/types.js';
import { isReachable, type Bundle, type BundleNode } from '../rcc/read/bundle.js';
import { refuse } from '../rcc/read/limits.js';
import { completeLocale, systemLocale, type LocaleNumbering } from '../rcc/locales.js';
import { splitPath } from '../rcc/split-path.js';

/** What a resource has of a `Stat`. */
export interface ResourceStatus {
  type: 'file' | 'directory';
  mode: number;
  size: number;
  mtimeMs: number | undefined;
}

/** A name in any spelling, or undefined for the browser's language, which is slow to ask for and seldom matters. */
type Locale = string | undefined;

interface Registration {
  /** The name or the buffer that the bundle was registered by. */
  source: unknown;
  mapRoot: string;
  turn: number;
  /** The bundle's root, below the folders that `mapRoot` makes. */
  top: BundleNode;
}

/** One path of the merged tree: what each bundle has there, in the order of registration. */
interface Place {
  nodes: BundleNode[];
  children: Map<string, Place> | undefined;
}

/** The key of a registration. As in Qt, '' and '/' mount alike but are different keys. */
export function cleanMapRoot(mapRoot: string): string {
  const root = typeof mapRoot === 'string' ? /^:?(\/.*|)$/s.exec(mapRoot)?.[1] : undefined;
  if (root === undefined || splitPath(root)[0] === '..') refuse("mapRoot must be empty or start with '/'", 'EINVAL');
  return root && `/${splitPath(root).join('/')}`;
}

/** A file that has been found. It stays readable after its bundle is removed. */
export class ResourceFile {
  constructor(
    readonly path: string,
    readonly node: BundleNode,
  ) {}

  stat(): ResourceStatus {
    return statusOf(this.node);
  }

  /** The contents: a view of the bundle, unless they were compressed. Throws if they are damaged. */
  read(): Bytes {
    try {
      return this.node.bundle.read(this.node);
    } catch (error) {
      throw restate(error, 'read', this.path);
    }
  }
}

/** Registered bundles as one read-only tree. Paths may start with `:`. */
export class ResourceTree {
  readonly #searchPaths: readonly string[];
  readonly #registrations: Registration[] = [];
  readonly #warnings = new Set<string>();
  readonly #locales = new Map<string, string>();
  #turns = 0;
  #root: Place | undefined;
  /** The folder of the latest lookup, with its final slash, since the next is usually in it too. */
  #recent: { folder: string; children: Map<string, Place> | undefined } | undefined;

  /** `searchPaths` are tried for relative paths before the root is. Later changes to the array count. */
  constructor(searchPaths: readonly string[]) {
    this.#searchPaths = searchPaths;
  }

  /** A place in the order of precedence, so that downloads rank as they were asked for and not as they finish. */
  takeTurn(): number {
    return this.#turns++;
  }

  /** `mapRoot` must be clean. */
  add(bundle: Bundle, source: unknown, mapRoot: string, turn = this.takeTurn()): void {
    let top = bundle.root;
    for (const name of splitPath(mapRoot).reverse()) {
      top = { ...bundle.root, children: [{ ...top, name }] };
    }
    this.#registrations.push({ source, mapRoot, turn, top });
    this.#registrations.sort((a, b) => a.turn - b.turn);
    this.#forgetLookups();

    const label = typeof source === 'string' && !source.startsWith('data:') ? source : 'bundle';
    const warning = bundle.warning && `qvfs: ${label}: ${bundle.warning}`;
    if (warning && !this.#warnings.has(warning)) {
      this.#warnings.add(warning);
      console.warn(warning);
    }
  }

  /** Removes the oldest registration that matches, and tells whether there was one. */
  remove(source: unknown, mapRoot: string): boolean {
    const index = this.#registrations.findIndex((it) => it.source === source && it.mapRoot === mapRoot);
    if (index < 0) return false;
    this.#registrations.splice(index, 1);
    this.#forgetLookups();
    return true;
  }

  /** The path as `:/…`. A relative one is put below the first search path that has it, or else below the root. */
  absolutePath(path: string, locale: Locale): string {
    if (path[0] === ':' && path[1] === '/') return path;
    const rest = path.replace(/^:/, '');
    if (rest[0] === '/') return `:${rest}`;
    return this.#searchPaths.map((place) => `:${place}/${rest}`).find((it) => this.find(it, locale)) ?? `:/${rest}`;
  }

  /** The node stays readable after its bundle is removed. */
  find(path: string, locale: Locale): BundleNode | undefined {
    const place = this.#placeOf(path, locale);
    return place && this.#choose(place, locale);
  }

  stat(path: string, locale: Locale): ResourceStatus | undefined {
    const node = this.find(path, locale);
    return node && statusOf(node);
  }

  /** What a folder holds in this locale. */
  list(path: string, locale: Locale): DirectoryEntry[] {
    const entries: DirectoryEntry[] = [];
    const folder = this.#placeOf(path, locale);
    // Not kept: a walk would otherwise leave the whole tree on the heap, which takes it a third longer.
    (folder?.children ?? merge(folder?.nodes ?? [])).forEach((place, name) => {
      const node = this.#choose(place, locale);
      if (node) entries.push({ name, type: node.type });
    });
    return entries;
  }

  /** The names in a folder, including those of files that only other locales have. */
  names(path: string, locale: Locale): string[] {
    return [...(childrenOf(this.#placeOf(path, locale))?.keys() ?? [])];
  }

  /** Undefined if there is nothing at the path. A folder gives `EISDIR`. */
  open(path: string, locale: Locale): ResourceFile | undefined {
    const node = this.find(path, locale);
    if (node?.type === 'directory') throw new FsError('EISDIR', 'open', path);
    return node && new ResourceFile(path, node);
  }

  #forgetLookups(): void {
    this.#root = undefined;
    this.#recent = undefined;
  }

  #placeOf(given: string, locale: Locale): Place | undefined {
    const path = this.absolutePath(given, locale);
    const place = this.#inRecentFolder(path);
    if (place) return place;
    const folder = path.slice(0, path.lastIndexOf('/') + 1);
    this.#recent = { folder, children: childrenOf(this.#walk(folder)) };
    // The long way is for paths that end in `/`, `.` or `..`.
    return this.#inRecentFolder(path) ?? this.#walk(path);
  }

  #inRecentFolder(path: string): Place | undefined {
    const recent = this.#recent;
    return recent && path.startsWith(recent.folder)
      ? recent.children?.get(path.slice(recent.folder.length))
      : undefined;
  }

  #walk(path: string): Place | undefined {
    this.#root ??= { nodes: this.#registrations.map(({ top }) => top), children: undefined };
    let place: Place | undefined = this.#root;
    for (const name of splitPath(path.slice(1))) place = childrenOf(place)?.get(name);
    return place;
  }

  /** The first bundle with an answer wins. Within it: the exact locale, then its language, then C. */
  #choose({ nodes }: Place, locale: Locale): BundleNode | undefined {
    if (nodes.length === 1 && nodes[0]!.locale === 'C') return nodes[0];
    let best: BundleNode | undefined;
    for (const node of nodes) {
      if (best && best.bundle !== node.bundle) break;
      locale ??= systemLocale();
      const wanted = this.#complete(locale, node.bundle.numbering);
      if (node.type === 'directory' || node.locale === wanted) return node;
      if (wanted.startsWith(`${node.locale}_`) || (node.locale === 'C' && !best)) best = node;
    }
    return best;
  }

  #complete(locale: string, numbering: LocaleNumbering): string {
    const key = numbering + locale;
    if (!this.#locales.has(key)) this.#locales.set(key, completeLocale(locale, numbering));
    return this.#locales.get(key)!;
  }
}

function statusOf(node: BundleNode): ResourceStatus {
  const { bundle, type } = node;
  return { type, mode: 0o444, size: Math.max(bundle.sizeOf(node), 0), mtimeMs: bundle.timeOf(node) };
}

function childrenOf(place: Place | undefined): Map<string, Place> | undefined {
  return place && (place.children ??= merge(place.nodes));
}

/** What the folders at one path hold together. */
function merge(folders: readonly BundleNode[]): Map<string, Place> {
  const children = new Map<string, Place>();
  for (const folder of folders) {
    for (const node of folder.bundle.childrenOf(folder)) {
      const known = children.get(node.name);
      if (known) known.nodes.push(node);
      else if (isReachable(node.name)) children.set(node.name, { nodes: [node], children: undefined });
    }
  }
  return children;
}
