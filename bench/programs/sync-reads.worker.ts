import { type FileSystem, mount } from 'qvfs';
import { createNodeFs } from 'qvfs/fs';
import { batchesOf, expectBytes, expectEqual, type Figures, range, scattered, timed } from '../pages/tools.js';
import { contentsOf, folderOf, pathOf, sizeOf } from './project.js';

export interface Job {
  files: number;
  syncReads: boolean;
  /** How many files to read in no order afterwards. They are not timed, but fill the cache differently. */
  scatteredReads?: number;
}

const CHECKED_FILES = 50;

/** Stores the project, `atOnce` files to a commit, and gives its size. */
export async function store({ files, atOnce }: { files: number; atOnce: number }): Promise<number> {
  const fs = await mount('bench');
  for (const batch of batchesOf(range(files), atOnce)) {
    for (const file of batch) fs.mkdir(folderOf(file), { recursive: true });
    await Promise.all(batch.map((file) => fs.writeFile(pathOf(file), contentsOf(file))));
  }
  // It stays open: closing would merge the small files first, which a tab that is simply shut does not do.
  return (await fs.usage()).used;
}

/** Brings all names and metadata into memory, which a mount alone leaves undecoded. */
export async function loadTree(files: number): Promise<Figures> {
  const fs = await mount('bench', { readOnly: true });
  for (const file of range(files)) fs.stat(pathOf(file));
  return {};
}

/** Reads every file in order, one by one, and keeps none. The synchronous form never yields. */
export async function mountAndRead({ files, syncReads, scatteredReads = 0 }: Job): Promise<Figures> {
  // Read-only, so that no run tidies the storage for the next.
  const [mounting, fs] = await timed(() => mount('bench', { syncReads, readOnly: true }));
  const { readFileSync, promises } = createNodeFs(fs);
  const sizes = range(files).map(sizeOf);
  const [reading] = await timed(async () => {
    for (const [file, size] of sizes.entries()) {
      const bytes = syncReads ? readFileSync(pathOf(file)) : await promises.readFile(pathOf(file));
      expectEqual(bytes.length, size, 'size');
    }
  });
  for (const file of scattered(scatteredReads, files)) readFileSync(pathOf(file));
  await checkSome(fs, { files, syncReads });
  return { mounting, reading };
}

async function checkSome(fs: FileSystem, { files, syncReads }: Job): Promise<void> {
  for (const file of scattered(CHECKED_FILES, files)) {
    const path = pathOf(file);
    expectBytes(syncReads ? fs.readFileSync(path) : await fs.readFile(path), contentsOf(file), path);
  }
}
