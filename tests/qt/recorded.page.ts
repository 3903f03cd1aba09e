import { replayOn } from './replay-on.js';

/** A case spends most of its time waiting for storage, so several run side by side. */
const LANES = 8;

export async function replayAll(cases: object[], trees: Record<string, object[]>) {
  const lanes = Array.from({ length: LANES }, (_, lane) => cases.filter((_, index) => index % LANES === lane));
  const results = await Promise.all(lanes.map((lane) => replayOn('indexeddb', lane, trees)));
  return {
    checked: results.reduce((sum, { checked }) => sum + checked, 0),
    failures: results.flatMap(({ failures }) => failures),
  };
}
