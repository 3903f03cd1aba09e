import { namesOf } from '../tree/resolve.js';
import type { SandboxOptions } from '../types.js';
import type { Call } from './call.js';
import { Quota } from './quota.js';
import type { View } from './view.js';

/** A view whose root is the folder of a call. The limits of the views around it still bind. */
export function openSandbox(view: View, call: Call, options: SandboxOptions): View {
  const folder = call.findFolder();
  const { maxBytes: bytes = Infinity, maxEntries: entries = Infinity, readOnly = false } = options;
  for (const limit of [bytes, entries]) if (!(limit >= 0)) throw call.error('EINVAL', `${limit} is not a quota`);
  const root = view.root.below(namesOf(folder), folder);
  const isLimited = bytes !== Infinity || entries !== Infinity;
  const quotas = isLimited ? [...view.quotas, new Quota(call.editor, root, { bytes, entries })] : view.quotas;
  return view.derive({ root, quotas, readOnly: view.readOnly || readOnly });
}
