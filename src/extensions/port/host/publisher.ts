import type { Bytes } from '../../../common/bytes.js';
import {
  BACKLINK,
  type CommitObserver,
  compareRopes,
  type Editor,
  type Entry,
  HOLE,
  inherited,
  ROOT,
  ROOT_NAME,
  type Rope,
  type Row,
  type RowObserver,
  sameState,
  TOP,
  type View,
} from '../../../engine.js';
import type { Difference, Update } from '../protocol/messages.js';
import { RowWriter } from '../protocol/rows.js';
import { SharedTree } from '../protocol/shared-tree.js';
import { Aliases } from './aliases.js';
import type { Tickets } from './contents/tickets.js';

/** Past this many rows that the guest has not fetched, further commits reach it as their net effect. */
const MAX_UNSENT_ROWS = 10_000;

/** An update in the making. */
interface Edition {
  readonly rows: RowWriter;
  readonly commitEnds: number[];
  readonly retired: number[];
  readonly patches: Update['patches'][number][];
  /** The entries that have left a row, by id. They may turn up in another. */
  readonly departed: Set<number>;
}

/** Knows just what the guest has of the shared folder, and tells it the difference to what the host has. */
export class Publisher {
  /** The rows that the guest has once it has taken the next update, under the host's ids. */
  readonly published = new SharedTree();
  readonly aliases = new Aliases();
  /** Set while a step of the guest's runs. */
  isGuestsTurn = false;
  /** Whether each commit is published as it comes, or the next update brings only their net effect. */
  keepsCommitsApart = true;
  readonly #view: View;
  readonly #editor: Editor;
  readonly #tickets: Tickets;
  /** The ticket of each entry that the guest has, by id. It is 0 for a folder or link. */
  readonly #ticketOf = new Map<number, number>();
  /** The rows that may differ from the published ones, by directory. */
  readonly #dirty = new Map<number, Set<string>>();
  readonly #onChange: () => void;
  readonly #stopRetaining: () => void;
  #top: Entry | undefined;
  /** The folders that others have changed, made or moved since the last update. */
  readonly changedByOthers = new Set<number>();
  #edition = newEdition();
  /** What is published may hold changes that are not stored, which the host undoes to take in another tab's. */
  #isAheadOfStore = false;

  /** `onChange` is called in the middle of changes that may concern the guest. */
  constructor(view: View, tickets: Tickets, onChange: () => void) {
    this.#view = view;
    this.#editor = view.workspace.editor;
    this.#tickets = tickets;
    this.#onChange = onChange;
    this.#editor.observers.add(this.#observe);
    view.backend.watches.observers.add(this.#observeCommit);
    this.#stopRetaining = view.backend.contents.retain(() => [
      ...tickets.retiredContents(),
      ...this.#displacedContents(),
    ]);
  }

  get hasNews(): boolean {
    return this.hasUnsentRows || this.#dirty.size > 0 || this.#liveTop() !== this.#top;
  }

  /** Whether `published` is ahead of what the guest has. */
  get hasUnsentRows(): boolean {
    return this.#edition.rows.count > 0;
  }

  /** Whether all that has changed since the last update is the guest's own doing. */
  get isUndisturbed(): boolean {
    return !this.changedByOthers.size && !this.hasUnsentRows && this.hasSameTop;
  }

  /** Whether the shared path still leads to the folder that the guest has. */
  get hasSameTop(): boolean {
    return this.#liveTop()?.id === this.#top?.id;
  }

  /** The host's id of a directory that the guest has or has just made, or undefined. */
  directoryOf(guestId: number): number | undefined {
    const id = guestId === ROOT ? this.#top?.id : this.aliases.toHost(guestId);
    return id !== undefined && this.#concernsGuest(id) ? id : undefined;
  }

  guestIdOf(id: number): number {
    return id === this.#top?.id ? ROOT : this.aliases.toGuest(id);
  }

  takeUpdate(): { update: Update; bytes: Bytes } {
    this.#publish();
    const { rows, commitEnds, retired, patches } = this.#edition;
    this.#edition = newEdition();
    this.changedByOthers.clear();
    this.#isAheadOfStore = this.#view.backend.hasUnstoredChanges;
    return { update: { texts: rows.texts, commitEnds, retired, patches }, bytes: rows.bytes() };
  }

  close(): void {
    this.#editor.observers.delete(this.#observe);
    this.#view.backend.watches.observers.delete(this.#observeCommit);
    this.#stopRetaining();
  }

  readonly #observeCommit: CommitObserver = (madeBy) => {
    const edition = this.#edition;
    const isOwn = madeBy === 'this tab';
    const isKept = this.keepsCommitsApart && edition.rows.count < MAX_UNSENT_ROWS && (isOwn || !this.#isAheadOfStore);
    if (!isKept) return () => undefined;
    this.#publish();
    this.#isAheadOfStore = isOwn;
    const end = edition.rows.count;
    // A commit that fails has no end, and so cancels out with its undoing.
    return () => {
      if (edition !== this.#edition) return;
      this.#isAheadOfStore = false;
      if (end > (edition.commitEnds.at(-1) ?? 0)) edition.commitEnds.push(end);
    };
  };

  readonly #observe: RowObserver = (dir, name, before, entry) => {
    if (!this.#concernsGuest(dir)) {
      const isFolder = (before ?? entry)?.type === 'directory';
      if (isFolder && (before?.id !== entry?.id || entry?.id === this.#top?.id)) this.#onChange();
      if (before && before.id === this.#top?.id && !this.isGuestsTurn) this.changedByOthers.add(TOP);
      return;
    }
    if (name === BACKLINK && dir === this.#top?.id) return;
    const known = this.published.get(dir, name);
    if (!this.isGuestsTurn && before && entry && isRelocation(before, entry)) {
      if (known !== before) return;
      this.published.put(dir, name, entry);
      this.#tickets.move(this.#ticketOf.get(entry.id) as number, { dir, name, entry });
      return;
    }
    if (!this.isGuestsTurn) {
      this.changedByOthers.add(dir);
      if (entry?.type === 'directory' && entry.id !== before?.id) this.changedByOthers.add(entry.id);
    }
    const names = this.#dirty.get(dir) ?? new Set<string>();
    if (entry === known) names.delete(name);
    else names.add(name);
    if (names.size) this.#dirty.set(dir, names);
    else this.#dirty.delete(dir);
    this.#onChange();
  };

  /** Adds the difference between the live tree and the published one to the next update. */
  #publish(): void {
    const edition = this.#edition;
    const top = this.#liveTop();
    const isNewTop = top?.id !== this.#top?.id;
    if (isNewTop && this.#top) this.#withdraw(edition, this.#top.id);
    const changed = isNewTop || !top ? [] : this.#changedRows(edition, top.id);
    if (!top && this.#top) edition.rows.remove(TOP, ROOT_NAME);
    else if (top && top !== this.#top) edition.rows.set(TOP, ROOT_NAME, top, ROOT, this.#innerDepth(top), 0);
    this.#top = top;
    if (isNewTop && top) this.#editor.each(top.id, (entry, name) => changed.push({ dir: top.id, name, entry }));
    this.#setRows(edition, changed);
    for (const id of edition.departed) this.#forget(edition, id);
    edition.departed.clear();
    this.aliases.prune((id) => this.#ticketOf.has(id));
    this.#tickets.trim();
    this.#dirty.clear();
  }

  #concernsGuest(dir: number): boolean {
    return dir === this.#top?.id || this.published.has(dir) || this.aliases.has(dir);
  }

  #liveTop(): Entry | undefined {
    const entry = this.#view.root.find(this.#editor)?.entry;
    return entry?.type === 'directory' ? entry : undefined;
  }

  /** The dirty rows of the directories that the guest has. Those that have left the share are withdrawn. */
  #changedRows(edition: Edition, top: number): Row[] {
    const inside = new Map<number, true | undefined>([[top, true]]);
    const isInside = (dir: number): boolean => !!inherited(this.#editor, dir, inside, () => true);
    const changed: Row[] = [];
    for (const [dir, names] of this.#dirty) {
      if (dir !== top && !this.published.has(dir)) continue;
      // A folder that leaves has its backlink changed, so it is dirty itself.
      if (!isInside(dir)) this.#withdraw(edition, dir, isInside);
      else for (const name of names) changed.push({ dir, name, entry: this.#editor.get(dir, name) });
    }
    return changed;
  }

  /** Takes a directory from the guest, with all below it that has not found another place in the share. */
  #withdraw(edition: Edition, top: number, stays?: (dir: number) => boolean): void {
    const directories = [top];
    for (const dir of directories) {
      for (const [name, entry] of [...this.published.in(dir)]) {
        this.#clearRow(edition, dir, name);
        edition.rows.remove(this.guestIdOf(dir), name);
        if (entry.type === 'directory' && !stays?.(entry.id)) directories.push(entry.id);
      }
    }
  }

  #clearRow({ departed }: Edition, dir: number, name: string): void {
    const before = this.published.put(dir, name, undefined);
    if (before && name !== BACKLINK) departed.add(before.id);
  }

  /** Publishes rows, and all below the folders among them that the guest lacks. */
  #setRows(edition: Edition, rows: Row[]): void {
    // Asked first, as clearing the rows may leave a directory that the guest has without any.
    const known = new Set(rows.map(({ dir }) => dir));
    for (const { dir, name } of rows) this.#clearRow(edition, dir, name);
    for (const { dir, name, entry } of rows) {
      if (!entry) {
        edition.rows.remove(this.guestIdOf(dir), name);
        continue;
      }
      const { id } = entry;
      if (name !== BACKLINK) {
        edition.departed.delete(id);
        this.#ticketOf.set(id, entry.type === 'file' ? this.#ticketFor(edition, dir, name, entry) : 0);
      }
      this.published.put(dir, name, entry);
      const ticket = this.#ticketOf.get(id) ?? 0;
      edition.rows.set(this.guestIdOf(dir), name, entry, this.guestIdOf(id), this.#innerDepth(entry), ticket);
      if (entry.type !== 'directory' || known.has(id) || this.published.has(id)) continue;
      known.add(id);
      rows.push({ dir: id, name: BACKLINK, entry: this.#editor.get(id, BACKLINK) });
      this.#editor.each(id, (child, childName) => rows.push({ dir: id, name: childName, entry: child }));
    }
  }

  #ticketFor(edition: Edition, dir: number, name: string, entry: Entry): number {
    const base = this.#ticketOf.get(entry.id);
    const before = base && this.#tickets.fileFor(base).entry;
    if (!before) return this.#tickets.add({ dir, name, entry });
    if (before.revision === entry.revision) {
      this.#tickets.move(base, { dir, name, entry });
      return base;
    }
    const ticket = this.#tickets.add({ dir, name, entry });
    edition.patches.push([ticket, base, this.#retire(edition, base, entry.contents)]);
    return ticket;
  }

  /** Returns where `successor` differs from it. */
  #retire(edition: Edition, ticket: number, successor: Rope): Difference[] {
    const differences: Difference[] = [];
    let freed = 0;
    compareRopes(this.#tickets.fileFor(ticket).entry.contents, successor, (position, was, now) => {
      if (was && was.source !== HOLE) freed += was.length;
      if (!now) return;
      const last = differences.at(-1);
      const isHole = now.source === HOLE;
      if (last && last[0] + last[1] === position && last[2] === isHole) last[1] += now.length;
      else differences.push([position, now.length, isHole]);
    });
    this.#tickets.retire(ticket, freed);
    edition.retired.push(ticket);
    return differences;
  }

  #forget(edition: Edition, id: number): void {
    const ticket = this.#ticketOf.get(id);
    if (ticket) this.#retire(edition, ticket, undefined);
    this.#ticketOf.delete(id);
    this.aliases.doubt(id);
  }

  #innerDepth({ modeDepth }: Entry): number {
    return Math.max(modeDepth - this.#view.root.depth, 0);
  }

  /** The published contents that the live tree may no longer hold. */
  #displacedContents(): Rope[] {
    return [...this.#dirty].flatMap(([dir, names]) =>
      [...names].map((name) => this.published.get(dir, name)?.contents),
    );
  }
}

function newEdition(): Edition {
  return { rows: new RowWriter(), commitEnds: [], retired: [], patches: [], departed: new Set() };
}

/** Whether housekeeping has only moved a file's bytes. */
function isRelocation(before: Entry, entry: Entry): boolean {
  const hasSameTimes =
    before.ctime === entry.ctime && before.atime === entry.atime && before.birthtime === entry.birthtime;
  return entry.type === 'file' && hasSameTimes && sameState(before, entry);
}
