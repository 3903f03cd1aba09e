import {
  Arena,
  type Editor,
  isLinked,
  newOpenFile,
  type OpenFile,
  pathOf,
  type Row,
  uniqueId,
  type View,
  walk,
} from '../../../engine.js';
import type { Outcome, SentStep } from '../protocol/messages.js';
import type { Publisher } from './publisher.js';

/** A file that the guest has open. */
export interface GuestFile {
  readonly file: OpenFile;
  /** Keeps its writes side by side, as a handle does. */
  readonly arena: Arena;
  endOfLastWrite: number | undefined;
}

/** The files that one exchange writes to through handles. The host keeps none open between exchanges. */
export class GuestFiles {
  readonly #view: View;
  readonly #editor: Editor;
  readonly #publisher: Publisher;
  readonly #byGuestId = new Map<number, GuestFile>();

  constructor(view: View, publisher: Publisher) {
    this.#view = view;
    this.#editor = view.workspace.editor;
    this.#publisher = publisher;
  }

  /** It has no place until `find` gives it one. */
  get(guestId: number): GuestFile {
    let known = this.#byGuestId.get(guestId);
    if (!known) {
      known = { file: newOpenFile(), arena: new Arena(), endOfLastWrite: 0 };
      this.#byGuestId.set(guestId, known);
    }
    return known;
  }

  /** Gives a place to a file that is new to the exchange. One that is being opened gets it from its command. */
  find(sent: NonNullable<SentStep['file']>, isBeingOpened: boolean): void {
    const [, , guestId] = sent;
    const { file } = this.get(guestId);
    if (file.entry.id) return;
    const { files } = this.#editor;
    const row = isBeingOpened ? undefined : this.#search(sent);
    if (row?.entry?.type === 'file') files.bind(file, row, row.entry);
    // A rescue makes a file with this id. It is not the guest's, as the file that has that one may come back.
    else files.bind(file, file, { ...file.entry, id: uniqueId() });
  }

  /** Call it after the update is made. */
  redirected(): Outcome['redirected'] {
    const publisher = this.#publisher;
    return [...this.#byGuestId].flatMap(([guestId, { file }]): Outcome['redirected'] => {
      const isElsewhere = isLinked(publisher.published, file) && publisher.guestIdOf(file.entry.id) !== guestId;
      return isElsewhere ? [[guestId, publisher.guestIdOf(file.dir), file.name]] : [];
    });
  }

  close(): void {
    for (const { file } of this.#byGuestId.values()) this.#editor.files.delete(file);
  }

  /** Looks where the guest had the file, and then in the whole share, but never outside it. */
  #search([guestDir, name, guestId]: NonNullable<SentStep['file']>): Row | undefined {
    const editor = this.#editor;
    const top = this.#view.root.find(editor)?.entry;
    if (top?.type !== 'directory') return undefined;
    const id = this.#publisher.aliases.toHost(guestId);
    const dir = this.#publisher.directoryOf(guestDir);
    let row = dir === undefined ? undefined : { dir, name, entry: editor.get(dir, name) };
    if (row?.entry?.id === id && pathOf(editor, row, top.id)) return row;
    row = undefined;
    walk(editor, top.id, (entry, at, as) => {
      if (entry.id === id) row = { dir: at, name: as, entry };
    });
    return row;
  }
}
