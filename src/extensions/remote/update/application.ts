import type { Decision, FileNode } from '../../../common/folders/reconcile.js';
import {
  absentIn,
  attach,
  detach,
  type Editor,
  type Entry,
  type FileState,
  newEntry,
  newFile,
  type Place,
  relocated,
  type Rope,
  touch,
  uniqueId,
  withContents,
} from '../../../engine.js';
import { type Origin, type Stamp, stampOf } from '../applied.js';
import { Placer } from '../placer.js';
import { pointsAt, type PublishedFile, type PublishedNode } from '../release-tree.js';
import type { RemoteChange } from '../types.js';
import type { Survey } from './survey.js';

/** Makes a stored folder what a new release has, where the user has changed nothing. Modes inside it do not bind it. */
export class Application {
  readonly changes: RemoteChange[] = [];
  readonly #editor: Editor;
  readonly #survey: Survey;
  readonly #placer: Placer;
  readonly #stamps: Map<string, Stamp>;
  /** Contents that are here, for a file that the release has moved. */
  readonly #byContent = new Map<string, Rope>();
  readonly #changedFolders = new Set<FileState>();

  /** It brings `stamps` up to date. */
  constructor(editor: Editor, survey: Survey, origin: Origin, stamps: Map<string, Stamp>) {
    this.#editor = editor;
    this.#survey = survey;
    this.#placer = new Placer(editor, origin);
    this.#stamps = stamps;
  }

  carryOut(decisions: readonly Decision<FileNode>[]): void {
    const editor = this.#editor;
    const { files } = this.#survey;
    for (const { content, entry } of files) {
      this.#placer.offer(entry.contents);
      if (content && !absentIn(editor, [entry.contents]).length) this.#byContent.set(content, entry.contents);
    }
    // A publisher may drop the old pieces, so unchanged contents that are not here follow to their new ones.
    for (const { content, published, entry, ...file } of files) {
      if (!published || content !== published.content) continue;
      const contents = this.#placer.place(published, entry.contents);
      if (contents !== entry.contents) editor.put(file.dir, file.name, relocated(entry, contents));
      this.#stamp(file.path, relocated(entry, contents), published);
    }
    for (const decision of decisions) {
      if (!('side' in decision) || decision.side !== 'ours') continue;
      if (decision.action === 'remove') this.#remove(decision.path);
      else if (!decision.undoesRemoval) this.#write(decision.path, decision.theirs as PublishedNode);
    }
    for (const folder of this.#changedFolders) {
      if (editor.get(folder.dir, folder.name)?.id === folder.entry.id) touch(editor, folder);
    }
  }

  #remove(path: string): void {
    const [folder, place] = this.#locate(path);
    const entry = this.#editor.get(place.dir, place.name) as Entry;
    detach(this.#editor, place, entry);
    this.#changedFolders.add(folder);
    this.changes.push({ type: 'removed', path, entryType: entry.type === 'directory' ? 'directory' : 'file' });
  }

  /** A changed file keeps its id and mode, so open handles and watchers stay with it. */
  #write(path: string, node: PublishedNode): void {
    const editor = this.#editor;
    const [folder, place] = this.#locate(path);
    const old = editor.get(place.dir, place.name);
    let entry: Entry;
    if (node.kind === 'folder') {
      entry = newEntry('directory', uniqueId(), 0o755, editor.now);
      this.#survey.folders.set(path, { ...place, entry });
    } else {
      const same = this.#byContent.get(node.content);
      const contents = this.#placer.place(node, same);
      entry = old ? withContents(old, contents, editor) : newFile(uniqueId(), 0o644, editor.now, contents);
      if (same) this.#stamp(path, entry, node);
    }
    attach(editor, place, entry);
    if (!old) this.#changedFolders.add(folder);
    this.changes.push({
      type: old ? 'changed' : 'created',
      path,
      entryType: node.kind === 'file' ? 'file' : 'directory',
    });
  }

  #stamp(path: string, entry: Entry, published: PublishedFile): void {
    if (pointsAt(this.#editor, entry, published)) this.#stamps.delete(path);
    else this.#stamps.set(path, stampOf(entry));
  }

  #locate(path: string): [folder: FileState, place: Place] {
    const slash = path.lastIndexOf('/');
    const folder = this.#survey.folders.get(path.slice(0, slash)) as FileState;
    return [folder, { dir: folder.entry.id, name: path.slice(slash + 1) }];
  }
}
