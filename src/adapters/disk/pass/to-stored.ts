// Carries steps out in the stored folder. Only a transaction can make a change depend on what other tabs have left a
// file as, and store its item with it.
import { type FileSystem, FsError } from '../../../index.js';
import { type AgreedFile, agreedFile, Agreement, FOLDER, type Item } from '../agreement.js';
import { storedSource } from '../contents.js';
import { changedMeanwhile, type Handle, listFolder, onDisk, splitPath } from '../handles.js';
import type { Job } from './job.js';
import { inStages, type Step } from './plan.js';
import { type Scan, SWAP_ENDING } from './scan.js';

/** What one transaction takes. A larger file has one to itself, so that it fails alone if there is no room. */
const BATCH_STEPS = 256;
const BATCH_BYTES = 8 << 20;
/** Named like a swap file, so that no pass takes it for the user's if it is left behind. */
const PROBE = `qvfs${SWAP_ENDING}`;

interface Done {
  readonly step: Step;
  readonly item: Item | undefined;
  readonly savedAs?: string;
}

export class StoredWriter {
  readonly #job: Job;
  readonly #scan: Scan;
  /** The modes of removed files. A file that was renamed on disk has the same stamp and contents, and gets its mode. */
  readonly #modes = new Map<string, number>();
  /** A conflict copy must not take one of these paths. */
  readonly #planned = new Set<string>();

  constructor(job: Job, scan: Scan) {
    this.#job = job;
    this.#scan = scan;
  }

  async run(steps: readonly Step[]): Promise<void> {
    for (const { path } of steps) this.#planned.add(path);
    for (const batch of inBatches(inStages(await this.#withoutReturned(steps)).flat())) await this.#commit(batch);
  }

  /** An editor that saves by renaming takes a file away for a moment, so a removal needs a second listing. */
  async #withoutReturned(steps: readonly Step[]): Promise<Step[]> {
    const { folders } = this.#scan;
    const listings = new Map<string, Promise<Map<string, Handle>>>();
    const confirm = async (step: Step): Promise<Step> => {
      let [folder, name] = splitPath(step.path);
      let kind = step.entryType;
      for (; !folders.has(folder); kind = 'directory') [folder, name] = splitPath(folder);
      if (!listings.has(folder)) listings.set(folder, this.#listAgain(folders.get(folder)!));
      if ((await listings.get(folder))?.get(name)?.kind === kind) throw changedMeanwhile();
      return step;
    };
    const confirmed = await this.#job.all(
      steps.map(async (step) =>
        step.type === 'removed' ? this.#job.inLane('looks', step.path, () => confirm(step)) : step,
      ),
    );
    return confirmed.filter((step) => step !== undefined);
  }

  /** Chromium lists a folder that may be read but not entered as empty. Only trying to write there tells. */
  async #listAgain(folder: FileSystemDirectoryHandle): Promise<Map<string, Handle>> {
    const handles = await listFolder(folder);
    if (!handles.size && this.#job.mayChange('disk')) {
      await onDisk(folder.getFileHandle(PROBE, { create: true }));
      await onDisk(folder.removeEntry(PROBE));
    }
    return handles;
  }

  async #commit(batch: Step[]): Promise<void> {
    const job = this.#job;
    // A run that is not stored leaves the agreement ahead of storage, and loading it again mends that.
    const reload = async (fs: FileSystem): Promise<void> => {
      job.agreement = await Agreement.load(fs, job.pair.root, job.agreement);
    };
    await job.save();
    try {
      const done = await job.fs.transaction(async (tx) => {
        await reload(tx);
        const done = await this.#takeAll(tx, batch);
        for (const { step, item } of done) job.agreement.set(step.path, item);
        await job.agreement.write(tx);
        return done;
      });
      for (const { step, savedAs } of done) job.report.change(step, savedAs);
    } catch (error) {
      await reload(job.fs);
      job.check();
      if (!(error instanceof FsError && (error.code === 'ENOSPC' || error.code === 'EAGAIN'))) throw error;
      for (const { path } of batch) job.report.problem(path, error);
    }
  }

  async #takeAll(tx: FileSystem, batch: Step[]): Promise<Done[]> {
    const job = this.#job;
    const done: (Done | undefined)[] = [];
    for (const step of batch.filter(({ source }) => !source)) {
      done.push(await job.attempt(step.path, () => this.#rearrange(tx, step)));
    }
    const writes = batch
      .filter(({ source }) => source)
      .map((step) => job.inLane('contents', step.path, () => this.#write(tx, step)));
    return [...done, ...(await job.all(writes))].filter((each) => each !== undefined);
  }

  /** The step's full path, if that still holds what the scan saw, and has no link on the way to it. */
  #check(tx: FileSystem, { path, type, target }: Step): string {
    const job = this.#job;
    const place = job.storedPath(path);
    const [parent] = splitPath(path);
    const root = tx.realpath(job.pair.root);
    const isInPlace = tx.realpath(job.storedPath(parent)) === (root === '/' ? parent || root : root + parent);
    const isSameFolder = tx.stat(root).id === this.#scan.stored.stat('/').id;
    const isSameFile = target
      ? storedSource(tx, place).stamp === target.stamp
      : type === 'removed' || !tx.tryLstat(place);
    if (!isInPlace || !isSameFolder || !isSameFile) throw changedMeanwhile();
    return place;
  }

  #rearrange(tx: FileSystem, step: Step): Done {
    const place = this.#check(tx, step);
    if (step.type === 'created') tx.mkdir(place);
    else if (!step.target) tx.rmdir(place);
    else {
      const agreed = this.#job.agreement.fileAt(step.path);
      if (agreed) this.#modes.set(identityOnDisk(agreed), tx.lstat(place).mode);
      tx.unlink(place);
    }
    return { step, item: step.type === 'created' ? FOLDER : undefined };
  }

  async #write(tx: FileSystem, step: Step): Promise<Done> {
    const job = this.#job;
    const place = this.#check(tx, step);
    const source = await job.disk.open(step.source!.handle!);
    const reading = job.copy(step.path, source);
    const savedAs = step.keepsTarget ? this.#nameForCopy(tx, step.path) : undefined;
    if (savedAs) tx.copy(place, job.storedPath(savedAs), { overwrite: false });
    try {
      await tx.writeFile(place, reading);
    } catch (error) {
      if (savedAs) tx.unlink(job.storedPath(savedAs));
      throw error;
    }
    const item = agreedFile(reading.content, storedSource(tx, place), source);
    const mode = step.target ? undefined : this.#modes.get(identityOnDisk(item));
    if (mode !== undefined) tx.chmod(place, mode);
    return { step, item, savedAs };
  }

  /** For `notes.txt`, the first of `notes (conflict).txt`, `notes (conflict 2).txt` and so on that is free. */
  #nameForCopy(tx: FileSystem, path: string): string {
    const [folder, name] = splitPath(path);
    const end = name.lastIndexOf('.') > 0 ? name.lastIndexOf('.') : name.length;
    for (let number = 1; ; number++) {
      const copy = `${folder}/${name.slice(0, end)} (conflict${number > 1 ? ` ${number}` : ''})${name.slice(end)}`;
      if (!tx.tryLstat(this.#job.storedPath(copy)) && !this.#planned.has(copy)) return copy;
    }
  }
}

function identityOnDisk({ disk, content }: AgreedFile): string {
  return `${disk} ${content}`;
}

function* inBatches(steps: Step[]): Generator<Step[]> {
  let batch: Step[] = [];
  let bytes = 0;
  for (const step of steps) {
    const size = step.source?.size ?? 0;
    if (batch.length === BATCH_STEPS || (batch.length && bytes + size > BATCH_BYTES)) {
      yield batch;
      [batch, bytes] = [[], 0];
    }
    batch.push(step);
    bytes += size;
  }
  if (batch.length) yield batch;
}
