import {
  Draft,
  eachExtent,
  type Entry,
  type Extent,
  FileSystem,
  type Found,
  Root,
  ROOT_NAME,
  SpanSet,
  TOP,
  unstoredChunkOf,
} from '../../../engine.js';
import type { Job } from '../job.js';
import { resolve } from '../keepers.js';
import type { VersionTree } from '../manifest/version-tree.js';
import { inSlices, type Work } from '../slices.js';

/** Like a snapshot, it holds on to its contents until it is closed, even if the version is removed. */
export async function openVersion(job: Job, id: string, ignoresModes: boolean): Promise<FileSystem> {
  const { view, backend } = job;
  const tree = await job.readTree(job.readHistory(), id);
  const extents = await inSlices(extentsIn(tree));
  if (view.closed) throw view.closedError(job.call);
  const top: Found = { dir: TOP, name: ROOT_NAME, entry: tree.top as Entry, parent: undefined, ending: '' };
  // No live path has this name, so watchers and preloads of the version and of the live tree do not meet.
  const root = new Root([`\0${id}`], view.root, top, ignoresModes);
  const opened = view.derive({ workspace: new Draft(view.workspace, tree), root, readOnly: true, quotas: [] });
  opened.onClose(backend.contents.retain(() => extents));
  return FileSystem.over(opened);
}

/** Joined where they can be, as a pin is read again and again. */
function* extentsIn({ manifest, keepers }: VersionTree): Work<Extent[]> {
  const extents: Extent[] = [];
  const stored = new SpanSet();
  const add = (extent: Extent): unknown => (unstoredChunkOf(extent) ? extents.push(extent) : stored.add(extent));
  for (const dir of manifest.dirs) {
    for (const row of manifest.in(dir).values()) yield void eachExtent(resolve(keepers, manifest.contentsOf(row)), add);
  }
  for (const pack of stored.packs) {
    for (const span of stored.in(pack)) extents.push(span);
    yield;
  }
  return extents;
}
