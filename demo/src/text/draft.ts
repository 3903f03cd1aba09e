import { type FileSystem, QFileInfo } from 'qvfs';
import { parentOf } from '../files/paths.js';
import { readBytes } from '../files/reading.js';
import { stampOf } from '../files/stamps.js';
import { formatSize } from '../words.js';
import { decode, type Decoded, encode, lackingCharacter, PLAIN_UTF8, type TextFormat } from './encoding.js';

/** `conflict` means that the file changed or vanished while there was unsaved text. */
export type DraftState = 'saved' | 'unsaved' | 'saving' | 'conflict';

/** Why a path cannot be edited, as a sentence. */
export interface Refusal {
  refusal: string;
  /** Whether the user can have it opened all the same. */
  isOnlyLarge?: boolean;
}

/** What a text file held at one time. */
interface Contents extends Decoded {
  readonly bytes: Uint8Array;
}

/** A larger file opens only when the user asks for it. */
const LARGE_TEXT = 2_000_000;
const LARGEST_TEXT = 50_000_000;
const TOO_LARGE: Refusal = { refusal: `The editor opens files of up to ${formatSize(LARGEST_TEXT)}.` };

async function readContents(path: string, evenIfLarge: boolean): Promise<Contents | Refusal> {
  const info = new QFileInfo(path);
  if (!info.isFile() || !info.isReadable()) return { refusal: 'This cannot be read.' };
  if (info.size() > LARGEST_TEXT) return TOO_LARGE;
  if (info.size() > LARGE_TEXT && !evenIfLarge) {
    return { refusal: `This file has ${formatSize(info.size())}, so the editor may be slow.`, isOnlyLarge: true };
  }
  const bytes = await readBytes(path);
  const decoded = decode(bytes);
  return 'refusal' in decoded ? decoded : { ...decoded, bytes };
}

function areEqual(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && a.every((byte, index) => byte === b[index]);
}

/** A text file being edited. Stored changes replace its text only while none of that is unsaved. */
export class Draft {
  readonly #fs: FileSystem;
  readonly #onChange: () => void;
  #edited: Decoded;
  /** What the edits started from. */
  #base: Contents;
  /** What was last seen in storage, if the file still holds text. It is `#base` itself while their bytes are equal. */
  #stored: Contents | undefined;
  #isSaving = false;
  #queue = Promise.resolve();

  private constructor(
    fs: FileSystem,
    public path: string,
    contents: Contents,
    onChange: () => void,
  ) {
    this.#fs = fs;
    this.#edited = this.#base = this.#stored = contents;
    this.#onChange = onChange;
  }

  static async open(
    fs: FileSystem,
    path: string,
    onChange: () => void,
    evenIfLarge: boolean,
  ): Promise<Draft | Refusal> {
    const contents = await readContents(path, evenIfLarge);
    return 'refusal' in contents ? contents : new Draft(fs, path, contents, onChange);
  }

  /** The draft of an empty file that is still on its way to storage, so that typing can start at once. */
  static ofNewFile(fs: FileSystem, path: string, stored: Promise<void>, onChange: () => void): Draft {
    const draft = new Draft(fs, path, { text: '', format: PLAIN_UTF8, bytes: new Uint8Array() }, onChange);
    draft.#isSaving = true;
    void draft.#inTurn(() => stored.finally(() => draft.#readStored()));
    return draft;
  }

  get text(): string {
    return this.#edited.text;
  }

  get format(): TextFormat {
    return this.#edited.format;
  }

  /** A character of the text that the file's encoding lacks. While there is one, `save` rejects. */
  get lackingCharacter(): string | undefined {
    return lackingCharacter(this.text, this.format);
  }

  /** Why the editor would not open the file again, if this text were saved. */
  get refusalOnceSaved(): string | undefined {
    const bytes = encode(this.text, this.format);
    const reopened = bytes.length > LARGEST_TEXT ? TOO_LARGE : decode(bytes);
    return 'refusal' in reopened ? reopened.refusal : undefined;
  }

  get state(): DraftState {
    if (this.#isSaving) return 'saving';
    if (this.#matches(this.#base)) return 'saved';
    return this.#stored === this.#base ? 'unsaved' : 'conflict';
  }

  /** Whether the file is gone or no longer text, with nothing unsaved to show in its place. */
  get isObsolete(): boolean {
    return this.#stored === undefined && this.state === 'saved';
  }

  edit(change: Partial<Decoded>): void {
    const { text = this.text, format = this.format } = change;
    this.#edited = { text, format };
    this.#settle();
  }

  discard(): void {
    this.edit(this.#base);
  }

  /** Looks at what is stored now. */
  sync(): Promise<void> {
    return this.#inTurn(() => this.#readStored());
  }

  /** Stores the text, unless that would lose another's change. `over` is the stamp of one that the user gives up. */
  save({ over }: { over?: string } = {}): Promise<void> {
    return this.#inTurn(async () => {
      const { path, text, format } = this;
      const bytes = encode(text, format);
      this.#isSaving = true;
      this.#onChange();
      // If another tab writes the file between this read and the commit, the transaction runs again.
      const isWritten = await this.#fs.transaction(async (tx) => {
        const isAsWeKnowIt = tx.tryStat(path)?.type === 'file' && areEqual(await tx.readFile(path), this.#base.bytes);
        if (!isAsWeKnowIt && stampOf(tx, path) !== over) return false;
        tx.mkdir(parentOf(path), { recursive: true });
        tx.writeFileSync(path, bytes);
        return true;
      });
      if (isWritten) this.#base = this.#stored = { text, format, bytes };
      else await this.#readStored();
    });
  }

  async #readStored(): Promise<void> {
    // What we saved ourselves is not judged again: it may have grown past the limit, or lost its last accent.
    const contents = (await this.#holdsBase()) ? this.#base : await readContents(this.path, true);
    this.#stored = 'refusal' in contents ? undefined : contents;
  }

  async #holdsBase(): Promise<boolean> {
    const info = new QFileInfo(this.path);
    const { bytes } = this.#base;
    if (!info.isFile() || !info.isReadable() || info.size() !== bytes.length) return false;
    return areEqual(await readBytes(this.path), bytes);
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

  #matches({ text, format }: Decoded): boolean {
    return text === this.text && format.encoding === this.format.encoding && format.hasMark === this.format.hasMark;
  }

  #settle(): void {
    const stored = this.#stored;
    const hasNothingToLose = stored && (this.#matches(this.#base) || this.#matches(stored));
    if (hasNothingToLose && !this.#isSaving) this.#edited = this.#base = stored;
    this.#onChange();
  }
}
