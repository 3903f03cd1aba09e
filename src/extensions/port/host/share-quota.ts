import { type Amount, Quota, type View } from '../../../engine.js';
import { DEFAULT_MAX_ENTRIES, EXTENTS, MAX_SHARED_BYTES, MAX_SHARED_TEXT } from '../protocol/limits.js';

/** The lowest limit among some quotas. */
export function lowestOf(quotas: readonly Quota[], measure: keyof Amount): number {
  return Math.min(...quotas.map(({ limit }) => limit[measure]));
}

/** What binds a guest besides the sandbox's own limits, so that it holds only so much metadata (invariant 18). */
export function shareQuotaOf({ quotas, root, workspace }: View): Quota {
  const entries = lowestOf(quotas, 'entries') === Infinity ? DEFAULT_MAX_ENTRIES : Infinity;
  const extents = Math.min(EXTENTS.base + Math.floor(lowestOf(quotas, 'bytes') / EXTENTS.bytesForEach), EXTENTS.most);
  return new Quota(workspace.editor, root, { bytes: MAX_SHARED_BYTES, entries }, { text: MAX_SHARED_TEXT, extents });
}
