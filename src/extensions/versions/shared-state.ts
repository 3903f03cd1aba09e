import type { Backend } from '../../engine.js';
import { Saver } from './operations/save.js';
import { type HistoryKey, nameOfHistory } from './rows.js';

const states = new WeakMap<Backend, Map<string, WeakRef<SharedState>>>();
const forgetting = new FinalizationRegistry((forget: () => void) => forget());

/** What all objects for one history share in one mount. It goes with the last of them. */
export class SharedState {
  readonly saver = new Saver();
  /** Resolves when the changes that were asked for so far have ended. */
  lastChange: Promise<unknown> | undefined;

  static of(backend: Backend, key: HistoryKey): SharedState {
    const name = nameOfHistory(key);
    const byName = states.get(backend) ?? new Map<string, WeakRef<SharedState>>();
    let state = byName.get(name)?.deref();
    if (!state) {
      state = new SharedState();
      states.set(backend, byName.set(name, new WeakRef(state)));
      forgetting.register(state, forgetterOf(byName, name));
    }
    return state;
  }
}

/** Made out here, so that it does not close over the state. */
function forgetterOf(byName: Map<string, WeakRef<SharedState>>, name: string): () => void {
  return () => void (byName.get(name)?.deref() ?? byName.delete(name));
}
