import { estimate, surveyStore, viewOf } from '../../engine.js';
import { type FileSystem, listResourceCache } from '../../index.js';

export interface SpacePart {
  bytes: number;
  /** How to get these bytes back, in English, for the app's developer. */
  howToFree: string;
}

/** Every stored byte is in one part. What files share with each other or with versions counts once, under `files`. */
export interface Space {
  /** The sum of the parts. */
  total: number;
  parts: Record<keyof typeof HOW_TO_FREE, SpacePart>;
}

const HOW_TO_FREE = {
  files: 'Remove files, and the versions that hold them. Then call fs.compact().',
  versions: 'Call prune() or remove() of versionsOf(fs, path), and then fs.compact().',
  dead: 'Close old handles, snapshots and streams in every tab, and call fs.compact().',
  unfinished: 'Finish or abort the streamed writes. fs.compact() drops those of tabs that have gone.',
  remote: 'Call evict() of the remote folder. These contents are fetched again when they are read.',
  bundles: 'Call clearResourceCache(), or give it one URL of listResourceCache().',
  other: 'Names, the reserve and what else the origin stores. deleteFileSystem() removes another file system.',
};

/** Tells what takes the space of a mounted file system and of its origin. It reads all metadata, and no contents. */
export async function spaceOf(fs: FileSystem): Promise<Space> {
  const view = viewOf(fs, 'spaceOf');
  const call = view.call('spaceOf');
  const measure = async (): Promise<Record<keyof Space['parts'], number>> => {
    // What was derived from a mount must learn nothing of what lies outside it.
    const survey = view.parent ? undefined : await surveyStore(view.backend);
    if (!survey) throw call.error('ENOTSUP', 'it takes what mount() gives; a sandbox or a guest has usage()');
    const { files, annexes: versions, dead, staging: unfinished, fetched: remote, memos, rows } = survey;
    const bundles = sum((await listResourceCache()).map(({ size }) => size));
    const known = { files, versions, dead, unfinished, remote, bundles };
    const { usage = 0 } = await estimate();
    return { ...known, other: Math.max(memos + rows, usage - sum(Object.values(known))) };
  };
  const bytes = await measure().catch((error: unknown) => Promise.reject(call.explain(error)));
  const parts = Object.entries(HOW_TO_FREE).map(([name, howToFree]): [string, SpacePart] => [
    name,
    { bytes: bytes[name as keyof Space['parts']], howToFree },
  ]);
  return { total: sum(Object.values(bytes)), parts: Object.fromEntries(parts) as Space['parts'] };
}

function sum(numbers: number[]): number {
  return numbers.reduce((total, each) => total + each, 0);
}
