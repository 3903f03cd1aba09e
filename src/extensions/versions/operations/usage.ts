import { totalLength } from '../../../common/bytes.js';
import { SpanSet } from '../../../engine.js';
import type { Job } from '../job.js';
import { eachInParts, inSlices, type Work } from '../slices.js';
import type { VersionsUsage } from '../types.js';

/** Only files inside the job's root count as live, so a sandbox learns nothing about copies outside it. */
export function measureUsage(job: Job): Promise<VersionsUsage> {
  return inSlices(measure(job));
}

function* measure(job: Job): Work<VersionsUsage> {
  const { editor, root } = job.call;
  const [kept, live] = [new SpanSet(), new SpanSet()];
  for (const { entry } of job.readHistory().keepers) yield void kept.addRope(entry.contents);
  const top = root.find(editor)?.entry;
  const folders = new Set(top?.type === 'directory' && kept.packs.length ? [top.id] : []);
  for (const dir of folders) {
    yield* eachInParts(job.call.editor, dir, ({ type, id, contents }) => {
      if (type === 'directory') folders.add(id);
      else live.addRope(contents);
    });
  }
  const usage = { used: 0, shared: 0 };
  for (const pack of kept.packs) {
    const spans = kept.in(pack);
    const liveBytes = totalLength(live.in(pack));
    spans.forEach(live.add);
    const used = totalLength(live.in(pack)) - liveBytes;
    usage.used += used;
    usage.shared += totalLength(spans) - used;
    yield;
  }
  return usage;
}
