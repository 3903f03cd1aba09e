// Carries steps out on disk. No file there is replaced or removed unless it has just been read to hold what is agreed.
import { FsError } from '../../../index.js';
import { type AgreedFile, agreedFile, FOLDER } from '../agreement.js';
import { storedSource } from '../contents.js';
import { changedMeanwhile, failure, onDisk, splitPath } from '../handles.js';
import type { Job } from './job.js';
import { inStages, type Step } from './plan.js';
import type { Scan } from './scan.js';

const ignore = (): undefined => undefined;

export class DiskWriter {
  readonly #job: Job;
  readonly #scan: Scan;
  readonly #written = new Map<string, FileSystemFileHandle>();
  #lastClaim: Promise<unknown> = Promise.resolve();

  constructor(job: Job, scan: Scan) {
    this.#job = job;
    this.#scan = scan;
  }

  async run(steps: readonly Step[]): Promise<void> {
    const job = this.#job;
    const take = (step: Step): Promise<void> => job.inLane('contents', step.path, () => this.#take(step));
    for (const stage of inStages(steps)) {
      if (stage[0]?.entryType === 'file') await job.all(stage.map(take));
      else for (const step of stage) await take(step);
    }
    await job.all(
      [...this.#written].map(([path, handle]) => job.inLane('contents', path, () => this.#readBack(path, handle))),
    );
  }

  async #take(step: Step): Promise<void> {
    const [parentPath, name] = splitPath(step.path);
    const parent = this.#scan.folders.get(parentPath);
    // It could not be made, and that is reported.
    if (!parent) return;
    if (step.type === 'removed') await this.#remove(step, parent);
    else if (step.source) await this.#write(step, parent, name);
    else {
      const folder = await this.#claim(parent, name, () => parent.getDirectoryHandle(name, { create: true }));
      this.#scan.folders.set(step.path, folder);
      this.#job.agreement.set(step.path, FOLDER);
    }
    this.#job.report.change(step);
  }

  async #remove(step: Step, parent: FileSystemDirectoryHandle): Promise<void> {
    const { path, target } = step;
    const { name } = target?.handle ?? this.#scan.folders.get(path)!;
    const checkStillRemoved = (): void => {
      if (this.#job.fs.tryLstat(this.#job.storedPath(path))?.type === step.entryType) throw changedMeanwhile();
    };
    if (target) await this.#prepare(step, target.handle!, undefined, checkStillRemoved);
    else {
      checkStillRemoved();
      // `removeEntry` would also take a file that has come in the folder's place.
      await onDisk(parent.getDirectoryHandle(name));
    }
    // Never recursive: a folder may hold what the browser does not list.
    await onDisk(parent.removeEntry(name));
    this.#job.agreement.set(path, undefined);
  }

  async #write(step: Step, parent: FileSystemDirectoryHandle, name: string): Promise<void> {
    const job = this.#job;
    const { path, target } = step;
    const source = storedSource(this.#scan.stored, path);
    const handle =
      target?.handle ?? (await this.#claim(parent, name, () => parent.getFileHandle(name, { create: true })));
    let writable: FileSystemWritableFileStream | undefined;
    try {
      // A `createWritable` that fails has been known to empty the file, so there is a look before it too.
      if (target && (await job.disk.look(handle)).stamp !== target.stamp) throw changedMeanwhile();
      const stream = (writable = await onDisk(handle.createWritable()));
      const content = await job.copy(path, source).finish((piece) => onDisk(stream.write(piece)));
      const after = agreedFile(content, source, { size: source.size, stamp: '' });
      await this.#prepare(step, handle, after);
      await onDisk(stream.close());
      job.agreement.set(path, after);
      this.#written.set(path, handle);
    } catch (error) {
      await writable?.abort().catch(ignore);
      if (!target) await this.#takeBack(parent, handle).catch(ignore);
      throw error;
    }
  }

  /** Makes a name that is free. One at a time, since only the disk knows which two names it takes for the same. */
  #claim<T>(parent: FileSystemDirectoryHandle, name: string, create: () => Promise<T>): Promise<T> {
    const claim = this.#lastClaim.then(async () => {
      const code = await onDisk(parent.getFileHandle(name)).then(
        () => 'EEXIST',
        (error: FsError) => {
          if (error.code === 'ENOENT' || error.code === 'EEXIST') return error.code;
          throw error;
        },
      );
      if (code === 'ENOENT') return onDisk(create());
      throw failure('EEXIST', 'the disk has this name already, perhaps in another case or Unicode form');
    });
    this.#lastClaim = claim.catch(ignore);
    return claim;
  }

  /** Stores what is about to happen, and then makes the last checks. The step must follow at once. */
  async #prepare(
    { path, target }: Step,
    handle: FileSystemFileHandle,
    after: AgreedFile | undefined,
    check?: () => void,
  ): Promise<void> {
    const job = this.#job;
    const before = job.agreement.fileAt(path);
    job.agreement.set(path, { kind: 'doubt', before, after });
    await job.save();
    try {
      if (target?.size) {
        const file = await job.disk.open(handle);
        await job.disk.outlast(file);
        if ((await job.hash(file)) !== target.content) throw changedMeanwhile();
        if ((await job.disk.look(handle)).stamp !== file.stamp) throw changedMeanwhile();
      } else if ((await job.disk.look(handle)).size) throw changedMeanwhile();
      check?.();
      job.check();
    } catch (error) {
      // Some programs keep a file's time when they write it, so its stamp may hide the change.
      job.agreement.set(path, before && { ...before, isRecent: true });
      throw error;
    }
  }

  /** Removes the empty file that a failed first write has made. */
  async #takeBack(parent: FileSystemDirectoryHandle, handle: FileSystemFileHandle): Promise<void> {
    if (!(await this.#job.disk.look(handle)).size) await parent.removeEntry(handle.name);
  }

  /** A write does not tell the stamp that it leaves, and the one that is there now may be another program's. */
  async #readBack(path: string, handle: FileSystemFileHandle): Promise<void> {
    const job = this.#job;
    try {
      const file = await job.disk.open(handle);
      job.agreement.learn('disk', path, file, await job.hash(file));
    } catch (error) {
      // The write is done, and the next scan finds out what has become of the file.
      if (!(error instanceof FsError)) throw error;
    }
  }
}
