import { DISPOSE } from '../../common/dispose.js';
import { namesOf } from '../tree/resolve.js';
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
  const names = [...view.root.names, ...namesOf(found)];
  const stop = view.backend.watches.add({ names, recursive, listener: translate, known: { id, type } });
  const forget = view.onClose(stop);
  const close = (): void => {
    stop();
    forget();
  };
  return { close, [DISPOSE]: close };
}
