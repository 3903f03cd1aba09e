import { isThenable } from '../../../common/promises.js';
import type { Call } from '../../../engine.js';
import type { History } from '../history.js';
import { describe } from '../job.js';
import type { VersionRow } from '../rows.js';
import type { PruneOptions, Version } from '../types.js';

/** Gives the versions that are not spared. */
type Sparing = (versions: readonly VersionRow[]) => VersionRow[];

/** Checks the options of `prune`, and gives what picks the versions that go. */
export function chooserFor(call: Call, options: PruneOptions): (history: History) => VersionRow[] {
  const { keep = Infinity, maxAge = Infinity, spare = [] } = options;
  if (options.keep === undefined && options.maxAge === undefined)
    throw call.error('EINVAL', 'give keep, maxAge or both');
  for (const [name, limit] of Object.entries({ keep, maxAge })) {
    if (typeof limit !== 'number' || !(limit >= 0))
      throw call.error('EINVAL', `${name} must be 0 or more, not ${limit}`);
  }
  const withoutSpared = typeof spare === 'function' ? byFunction(call, spare) : byIds(call, spare);
  const oldest = Date.now() - maxAge;
  return ({ versions }) =>
    withoutSpared(versions).filter(({ time }, index, others) => others.length - index > keep || time <= oldest);
}

function byFunction(call: Call, spare: (version: Version) => unknown): Sparing {
  const mayGo = (version: VersionRow): boolean => {
    let answer: unknown;
    try {
      answer = spare(describe(version));
    } catch (cause) {
      throw call.error('EINVAL', `spare threw ${String(cause)}`, cause);
    }
    if (isThenable(answer)) throw call.error('EINVAL', 'spare must answer at once, not with a promise');
    return !answer;
  };
  return (versions) => versions.filter(mayGo);
}

/** An id that no version has is no error, as another tab may have removed it. A label in its place is a slip. */
function byIds(call: Call, spare: unknown): Sparing {
  if (!Array.isArray(spare) || !spare.every((id) => typeof id === 'string')) {
    throw call.error('EINVAL', 'spare must be an array of ids, or a function');
  }
  return (versions) => {
    const unmatched = new Set(spare);
    const others = versions.filter(({ id }) => !unmatched.delete(id));
    const meant = others.find(({ label }) => unmatched.has(label));
    if (meant) throw call.error('EINVAL', `spare takes ids, and '${meant.label}' is a label`);
    return others;
  };
}
