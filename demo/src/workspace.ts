import { type FileSystem, QDir, QFileInfo, type WatchEvent } from 'qvfs';
import { isFolder, isResource, isWithin, parentOf, trailOf } from './files/paths.js';
import { renamesIn } from './files/renames.js';
import { History } from './history/history.js';
import { Draft, type Refusal } from './text/draft.js';
import { Value } from './value.js';

export type Pane = 'sidebar' | 'listing' | 'inspector';

/** What the user is looking at. It follows stored changes, and does not care which tab made them. */
export class Workspace {
  /** The folder that is listed. */
  readonly folder = new Value(QDir.homePath());
  /** The selected entries of that folder. */
  readonly selection = new Value<readonly string[]>([]);
  /** What the inspector shows: the one selected entry, or else the folder. */
  readonly subject = new Value(QDir.homePath());
  /** The one pane that fits on a phone. */
  readonly pane = new Value<Pane>('listing');
  /** Grows whenever files or resources change. */
  readonly revision = new Value(0);
  /** Grows whenever the user opens something, which is a step that Back undoes. */
  readonly visits = new Value(0);
  /** The file whose editor is to get the keyboard as soon as it shows. */
  readonly fileToFocus = new Value<string | undefined>(undefined);
  /** What the user has just made, named or added. The listing must not hide it. */
  readonly arrivals = new Value<readonly string[]>([]);
  /** The open text file and all with unsaved text. It is set anew whenever one of them changes state. */
  readonly drafts = new Value<readonly Draft[]>([]);
  readonly history: History;
  readonly #announceDrafts = (): void => this.drafts.set([...this.drafts.get()]);

  constructor(readonly fs: FileSystem) {
    this.history = new History(fs);
    fs.watch('/', (events) => this.refresh(events), { recursive: true });
  }

  /** What the inspector's buttons act on: the selection, or else the folder. */
  get targets(): readonly string[] {
    const selection = this.selection.get();
    return selection.length ? selection : [this.folder.get()];
  }

  /** Selects those of the paths that are in a folder, and lists it, or the nearest one above it that exists. */
  show(wanted: string, paths: readonly string[] = []): void {
    const folder = trailOf(wanted).findLast(isFolder) ?? '/';
    const selection = paths.filter((path) => path !== wanted && parentOf(path) === wanted && this.#isThere(path));
    this.folder.set(folder);
    this.selection.set(selection);
    this.subject.set((selection.length === 1 && selection[0]) || folder);
  }

  select(paths: readonly string[]): void {
    this.show(this.folder.get(), paths);
  }

  /** Like `show`, as a step of the user's. */
  openFolder(folder: string, selection: readonly string[] = []): void {
    this.show(folder, selection);
    this.visits.set(this.visits.get() + 1);
  }

  openFile(path: string, { focus = false } = {}): void {
    this.openFolder(parentOf(path), [path]);
    this.pane.set('inspector');
    if (focus) this.fileToFocus.set(path);
  }

  open(path: string, { focus = false } = {}): void {
    if (isFolder(path)) this.openFolder(path);
    else this.openFile(path, { focus });
  }

  /** Opens an empty file for typing, while `stored` is still pending. */
  openNewFile(path: string, stored: Promise<void>): void {
    this.drafts.set([Draft.ofNewFile(this.fs, path, stored, this.#announceDrafts), ...this.drafts.get()]);
    this.openFile(path, { focus: true });
    this.arrivals.set([path]);
  }

  /** Brings everything up to date. Resources have no watcher, so whoever changes them calls this. */
  refresh(events: WatchEvent[] = []): void {
    const follow = renamesIn(events);
    for (const draft of this.drafts.get()) draft.path = follow(draft.path);

    const selection = this.selection.get().map(follow);
    const [only] = selection.length === 1 ? selection : [];
    // One selected entry is followed to another folder, since it may be open in the editor.
    this.show(only ? parentOf(only) : follow(this.folder.get()), selection);
    for (const draft of this.drafts.get()) void draft.sync();
    this.revision.set(this.revision.get() + 1);
  }

  /** When one file has replaced another, both may have a draft. Unsaved text comes first. */
  draftOf(path: string): Draft | undefined {
    const drafts = this.drafts.get().filter((draft) => draft.path === path);
    return drafts.find(({ state }) => state !== 'saved') ?? drafts[0];
  }

  /** The drafts with unsaved text at or below the paths. */
  unsavedWithin(paths: readonly string[]): Draft[] {
    return this.drafts.get().filter(({ state, path }) => state !== 'saved' && paths.some((top) => isWithin(path, top)));
  }

  /** Gives the draft of a text file, and forgets other drafts that hold nothing unsaved. */
  async openDraft(path: string, { evenIfLarge = false } = {}): Promise<Draft | Refusal> {
    const known = this.draftOf(path);
    const opened =
      known && !known.isObsolete ? known : await Draft.open(this.fs, path, this.#announceDrafts, evenIfLarge);
    if (path !== this.subject.get()) return opened;
    const latest = this.draftOf(path);
    const result = latest && !latest.isObsolete ? latest : opened;
    const others = this.drafts.get().filter((other) => other !== result && other.state !== 'saved');
    this.drafts.set(result instanceof Draft ? [result, ...others] : others);
    return result;
  }

  /** A dangling link counts, and so does a deleted file whose unsaved text we still have. */
  #isThere(path: string): boolean {
    if (isResource(path)) return QFileInfo.exists(path);
    return !!this.fs.tryLstat(path) || (this.draftOf(path)?.state ?? 'saved') !== 'saved';
  }
}
