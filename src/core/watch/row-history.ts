import type { Change } from '../tree/change-set.js';
import type { Editor, RowObserver } from '../tree/editor.js';
import type { Entry } from '../tree/entry.js';

/** What rows held at moments since the recording began. */
export class RowHistory {
  readonly #editor: Editor;
  readonly #rows = new Map<string, { readonly moment: number; readonly before: Entry | undefined }[]>();
  #moment = 0;

  constructor(editor: Editor) {
    this.#editor = editor;
  }

  /** Records from here on, and names this moment. */
  mark(): number {
    this.#editor.observers.add(this.#record);
    return ++this.#moment;
  }

  /** What the row of a change held at a moment. */
  entryAt(moment: number, { dir, name, entry }: Change): Entry | undefined {
    const next = this.#rows.get(`${dir}/${name}`)?.find((record) => record.moment >= moment);
    return next ? next.before : entry;
  }

  clear(): void {
    this.#editor.observers.delete(this.#record);
    this.#rows.clear();
  }

  readonly #record: RowObserver = (dir, name, before) => {
    const key = `${dir}/${name}`;
    const records = this.#rows.get(key) ?? [];
    if (records.at(-1)?.moment !== this.#moment) records.push({ moment: this.#moment, before });
    this.#rows.set(key, records);
  };
}
