// Random work on both sides, and what may never be lost. It runs in Node and in pages.
import type { DiskFolder, SyncResult } from '../../../src/adapters/disk/index.js';
import type { FileSystem } from '../../../src/index.js';
import type { seededRandom } from '../../storage/helpers.js';

/** Each file's text, and null for each folder. */
export type Listing = Record<string, string | null>;

/** One side, as its user reaches it. Missing folders are made on the way. */
export interface Folder {
  list(): Listing | Promise<Listing>;
  write(path: string, text: string): unknown;
  mkdir(path: string): unknown;
  remove(path: string): unknown;
  rename(from: string, to: string): unknown;
}

export function storedFolder(fs: FileSystem, root = '/project') {
  const list = async (path = '', listing: Listing = {}) => {
    for (const { name, type } of fs.list(root + path)) {
      const own = `${path}/${name}`;
      if (type === 'file') listing[own] = await fs.readText(root + own);
      if (type === 'directory') await list(own, Object.assign(listing, { [own]: null }));
    }
    return listing;
  };
  return {
    list: async () => (fs.exists(root) ? list() : {}),
    write: (path: string, data: string | Uint8Array) => fs.writeFileSync(root + path, data, { recursive: true }),
    mkdir: (path: string) => fs.mkdir(root + path, { recursive: true }),
    remove: (path: string) => fs.remove(root + path, { recursive: true }),
    rename(from: string, to: string) {
      fs.mkdir(root + to.replace(/\/[^/]*$/, ''), { recursive: true });
      fs.rename(root + from, root + to);
    },
  };
}

export const EXCLUDE = ['*.log'];
const NAMES = ['a', 'b', 'c.txt', 'd.txt'];
/** Never edited, so that no side seems to be another folder. */
const ANCHOR = '/anchor';

const isAtOrBelow = (path: string, folder: string) => `${path}/`.startsWith(`${folder}/`);
const isLeftOut = (path: string) => /\.(log|crswap)$/.test(path);
const show = (listing: Listing) => JSON.stringify(Object.entries(listing).sort());

export const withoutSwapFiles = (listing: Listing) =>
  Object.fromEntries(Object.entries(listing).filter(([path]) => !path.endsWith('.crswap')));

/**
 * Every text is written once. It must be on one side or the other until a user has replaced or removed it, on either.
 * Excluded files stay just where they were put.
 */
export class Model {
  readonly #precious = new Set<string>();
  readonly #excluded: Listing[] = [{}, {}];
  #count = 0;

  constructor(
    readonly sides: [stored: Folder, disk: Folder],
    readonly random: ReturnType<typeof seededRandom>,
    readonly names = NAMES,
  ) {}

  async start() {
    await this.sides[1].write(ANCHOR, 'anchor');
  }

  /** `listing` is what the side holds now. A side that can change at once does so before this returns. */
  edit(side: number, listing: Listing, target?: string): unknown {
    const { pick, below, next } = this.random;
    const folder = this.sides[side]!;
    const fold = (path: string) => (side ? path.toLowerCase() : path);
    const paths = Object.keys(withoutSwapFiles(listing)).filter((path) => path !== ANCHOR);
    const old = target ?? pick(paths.sort());
    const fresh = Array.from({ length: 1 + below(3) }, () => `/${pick(this.names)}`).join('');
    const isFree = paths.every(
      (path) =>
        fold(path) !== fold(fresh) &&
        !(isAtOrBelow(fold(fresh), fold(path)) && (listing[path] !== null || !isAtOrBelow(fresh, path))),
    );
    const inside = paths.filter((path) => isAtOrBelow(path, old));
    const write = (path: string) => {
      // Most have one length, so that sizes tell nothing.
      const text = `text ${this.#count++}`.padEnd(below(4) ? 10 : 11 + below(9), '.');
      if (isLeftOut(path)) this.#excluded[side]![path] = text;
      else this.#precious.add(text);
      this.#precious.delete(listing[path]!);
      return folder.write(path, text);
    };

    const draw = target ? 0.38 + 0.62 * next() : next();
    if (draw < 0.3) return isFree && write(fresh);
    if (draw < 0.34) return isFree && write(`${fresh}${this.#count}.log`);
    if (draw < 0.38) return isFree && folder.mkdir(fresh);
    if (!old) return;
    if (draw < 0.7) return listing[old] !== null && write(old);
    if (draw < 0.75) return listing[old] && folder.write(old, listing[old]);
    if (draw < 0.85)
      return isFree && !isAtOrBelow(fold(fresh), fold(old)) && !inside.some(isLeftOut) && folder.rename(old, fresh);
    for (const path of inside) {
      this.#precious.delete(listing[path]!);
      delete this.#excluded[side]![path];
    }
    return folder.remove(old);
  }

  async editSome(side: number) {
    for (let count = this.random.below(6); count > 0; count--) await this.edit(side, await this.sides[side]!.list());
  }

  /** It begins with a file that both sides have, so that edits meet. */
  async editBoth() {
    const listings = await this.listings();
    const shared = Object.keys(listings[0]).filter((path) => path !== ANCHOR && listings.every((each) => each[path]));
    const target = this.random.pick(shared.sort());
    for (const side of [0, 1]) {
      await this.edit(side, listings[side]!, target);
      await this.editSome(side);
    }
  }

  async listings() {
    return [withoutSwapFiles(await this.sides[0].list()), withoutSwapFiles(await this.sides[1].list())] as const;
  }

  async checkNothingLost() {
    const listings = await this.listings();
    const texts = new Set(listings.flatMap((listing) => Object.values(listing)));
    const lost = [...this.#precious].filter((text) => !texts.has(text));
    if (lost.length) throw new Error(`Lost ${lost.join(', ')}: ${listings.map(show).join(' and ')}`);
    for (const [side, listing] of listings.entries()) {
      const excluded = show(Object.fromEntries(Object.entries(listing).filter(([path]) => isLeftOut(path))));
      if (excluded !== show(this.#excluded[side]!)) throw new Error(`Excluded files have changed: ${excluded}`);
    }
  }

  /** After a pass that nothing disturbed, files differ only where it said so, and another pass changes nothing. */
  async checkInStep(project: Pick<DiskFolder, 'sync'>, { conflicts, problems }: SyncResult) {
    const reported = [...conflicts.filter(({ type }) => type === 'file-and-folder'), ...problems];
    const isOpen = (path: string) => isLeftOut(path) || reported.some((each) => isAtOrBelow(path, each.path));
    const filesOf = (listing: Listing) =>
      show(Object.fromEntries(Object.entries(listing).filter(([path, text]) => text !== null && !isOpen(path))));
    const listings = await this.listings();
    const [stored, disk] = listings.map(filesOf);
    if (stored !== disk) throw new Error(`Not in step: ${stored} and ${disk}`);
    const { changes } = await project.sync();
    if (changes.length) throw new Error(`Changes came back: ${JSON.stringify(changes)}`);
    // A folder that one side has removed stays on the other while it holds excluded files.
    const foldersOf = (listing: Listing) =>
      Object.keys(listing)
        .filter((path) => listing[path] === null)
        .sort()
        .join();
    return !reported.length && foldersOf(listings[0]) === foldersOf(listings[1]);
  }

  /** Rounds of edits and passes. While the sides are in step, work on one alone is never undone or added to. */
  async run(project: Pick<DiskFolder, 'sync'>, rounds: number, reached: (what: string) => void) {
    await this.start();
    for (let round = 0, isInStep = false; round < rounds; round++) {
      const sides = this.random.pick([[0], [1], [0, 1], [0, 1]]);
      await (sides.length === 1 ? this.editSome(sides[0]!) : this.editBoth());
      const result = await project.sync();
      await this.checkNothingLost();
      const undone = result.changes.filter(({ side }) => side === ['stored', 'disk'][sides[0]!]);
      const leavesNoRoom = result.conflicts.length + result.problems.length > 0;
      if (isInStep && sides.length === 1 && undone.length && !leavesNoRoom)
        throw new Error(`Undone: ${JSON.stringify(undone)}`);
      for (const { type } of result.conflicts) reached(type);
      for (const { code } of result.problems) reached(code);
      for (const { type, side, entryType } of result.changes) reached(`${type} ${side} ${entryType}`);
      isInStep = await this.checkInStep(project, result);
    }
  }
}
