import { DISPOSE } from '../../common/dispose.js';
import type { Watcher, WatchEvent } from '../types.js';
import type { Call } from '../views/call.js';
import type { View } from '../views/view.js';

/** Watches the path of a call, and tells the listener in the view's own paths. */
export function startWatching(
  view: View,
  call: Call,
  listener: (events: WatchEvent[]) => void,
  recursive: boolean,
): Watcher {
  const found = call.find('always');
  const translate = (events: WatchEvent[]): void => {
    for (const event of events) {
      event.path = view.innerPath(event.path) ?? '';
      if (event.oldPath) event.oldPath = view.innerPath(event.oldPath);
    }
    listener(events);
  };
  const { id, type } = found.entry;
  const names = call.realNamesOf(found);
  const watch = { names, recursive, listener: translate, known: { id, type } };
  // Only the live tree has stored changes: a snapshot has none at all, and a transaction ends before its own are stored.
  const stop = view.isLive ? view.backend.watches.add(watch) : (): void => undefined;
  const forget = view.onClose(stop);
  const close = (): void => {
    stop();
    forget();
  };
  return { close, [DISPOSE]: close };
}
