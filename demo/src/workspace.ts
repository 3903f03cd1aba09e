import { type FileSystem, QDir, QFileInfo, type WatchEvent } from 'qvfs';
import { Draft } from './text/draft.js';
import { afterRename, isResource, parentOf, trailOf } from './files/paths.js';
import { Value } from './value.js';

export type Pane = 'sidebar' | 'listing' | 'inspector';

/** What the user is looking at. It follows stored changes, and does not care which tab made them. */
export class Workspace {
  /** The folder that is listed. */
  readonly folder = new Value(QDir.homePath());
  /** What is shown and acted on: the selected entry, or else the folder. */
  readonly subject = new Value(QDir.homePath());
  /** The one pane that fits on a phone. */
  readonly pane = new Value<Pane>('listing');
  /** Grows whenever files or resources change. */
  readonly revision = new Value(0);
  /** The open text file and all with unsaved text. It is set anew whenever one of them changes state. */
  readonly drafts = new Value<readonly Draft[]>([]);

  constructor(readonly fs: FileSystem) {
    fs.watch('/', (events) => this.refresh(events), { recursive: true });
  }

  openFolder(path: string): void {
    this.folder.set(path);
    this.subject.set(path);
  }

  /** Selects a path in its folder, or else opens the nearest folder that exists. */
  reveal(path: string): void {
    const clean = QDir.cleanPath(QDir.home().absoluteFilePath(path)).replace(/^:\/?/, ':/');
    const folder = trailOf(parentOf(clean)).findLast((each) => new QFileInfo(each).isDir()) ?? '/';
    this.folder.set(folder);
    this.subject.set(this.#isThere(clean) ? clean : folder);
  }

  /** Brings everything up to date. Resources have no watcher, so whoever changes them calls this. */
  refresh(events: WatchEvent[] = []): void {
    let [folder, subject] = [this.folder.get(), this.subject.get()];
    for (const { oldPath, path } of events) {
      if (oldPath === undefined) continue;
      folder = afterRename(folder, oldPath, path);
      subject = afterRename(subject, oldPath, path);
      for (const draft of this.drafts.get()) draft.path = afterRename(draft.path, oldPath, path);
    }
    if (subject === folder && new QFileInfo(folder).isDir()) this.openFolder(folder);
    else this.reveal(subject);
    for (const draft of this.drafts.get()) void draft.sync();
    this.revision.set(this.revision.get() + 1);
  }

  draftOf(path: string): Draft | undefined {
    return this.drafts.get().find((draft) => draft.path === path);
  }

  /** Gives the draft of a text file, and forgets other drafts that hold nothing unsaved. */
  async openDraft(path: string): Promise<Draft | undefined> {
    const announce = (): void => this.drafts.set([...this.drafts.get()]);
    const opened = this.draftOf(path) ?? (await Draft.open(this.fs, path, announce));
    if (path !== this.subject.get()) return undefined;
    const draft = this.draftOf(path) ?? opened;
    const others = this.drafts.get().filter((other) => other !== draft && other.state !== 'saved');
    this.drafts.set(draft ? [...others, draft] : others);
    return draft;
  }

  /** A dangling link counts, and so does a deleted file whose unsaved text we still have. */
  #isThere(path: string): boolean {
    if (isResource(path)) return QFileInfo.exists(path);
    return !!this.fs.tryLstat(path) || (this.draftOf(path)?.state ?? 'saved') !== 'saved';
  }
}
