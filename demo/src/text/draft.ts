import { type FileSystem, QFileInfo } from 'qvfs';
import { parentOf } from '../files/paths.js';
import { readBytes } from '../files/reading.js';

/** `conflict` means that the file changed or vanished while there was unsaved text. */
export type DraftState = 'saved' | 'unsaved' | 'saving' | 'conflict';

const LARGEST_TEXT = 2_000_000;

/** Gives undefined for what is missing, too large, or would not survive a trip through a text editor. */
async function readText(path: string): Promise<string | undefined> {
  const info = new QFileInfo(path);
  if (!info.isFile() || !info.isReadable() || info.size() > LARGEST_TEXT) return undefined;
  const bytes = await readBytes(path);
  try {
    return bytes.includes(0) ? undefined : new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** A text file being edited. Stored changes replace its text only while none of that is unsaved. */
export class Draft {
  readonly #fs: FileSystem;
  readonly #onChange: () => void;
  #text: string;
  /** The stored text that the edits started from. */
  #base: string;
  /** The text last seen in storage, if the file still holds any. */
  #stored: string | undefined;
  #isSaving = false;
  #queue = Promise.resolve();

  private constructor(
    fs: FileSystem,
    public path: string,
    text: string,
    onChange: () => void,
  ) {
    this.#fs = fs;
    this.#text = this.#base = this.#stored = text;
    this.#onChange = onChange;
  }

  static async open(fs: FileSystem, path: string, onChange: () => void): Promise<Draft | undefined> {
    const text = await readText(path);
    return text === undefined ? undefined : new Draft(fs, path, text, onChange);
  }

  get text(): string {
    return this.#text;
  }

  get state(): DraftState {
    if (this.#isSaving) return 'saving';
    if (this.#text === this.#base) return 'saved';
    return this.#stored === this.#base ? 'unsaved' : 'conflict';
  }

  /** Whether the file is gone or no longer text, with nothing unsaved to show in its place. */
  get isObsolete(): boolean {
    return this.#stored === undefined && this.state === 'saved';
  }

  edit(text: string): void {
    this.#text = text;
    this.#settle();
  }

  discard(): void {
    this.edit(this.#base);
  }

  /** Looks at what is stored now. */
  sync(): Promise<void> {
    return this.#inTurn(async () => {
      this.#stored = await readText(this.path);
    });
  }

  /** Stores the text, unless that would lose a change that the user has not seen and `overwrite` is false. */
  save({ overwrite = false } = {}): Promise<void> {
    return this.#inTurn(async () => {
      const { path, text } = this;
      this.#isSaving = true;
      this.#onChange();
      // If another tab writes the file between this read and the commit, the transaction runs again.
      this.#stored = await this.#fs.transaction(async (tx) => {
        const stored = tx.tryStat(path)?.type === 'file' ? await tx.readText(path) : undefined;
        if (stored !== this.#base && !overwrite) return stored;
        tx.mkdir(parentOf(path), { recursive: true });
        tx.writeFileSync(path, text);
        return text;
      });
      if (this.#stored === text) this.#base = text;
    });
  }

  /** One at a time, so that our own save is never mistaken for another tab's. */
  #inTurn(work: () => Promise<void>): Promise<void> {
    const done = this.#queue.then(work).finally(() => {
      this.#isSaving = false;
      this.#settle();
    });
    this.#queue = done.catch(() => undefined);
    return done;
  }

  #settle(): void {
    const stored = this.#stored;
    const hasNothingToLose = this.#text === this.#base || this.#text === stored;
    if (stored !== undefined && hasNothingToLose && !this.#isSaving) this.#text = this.#base = stored;
    this.#onChange();
  }
}
