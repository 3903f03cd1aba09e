import type { Backend } from '../../engine.js';
import { Saver } from './operations/save.js';
import { type HistoryKey, nameOfHistory } from './rows.js';

interface Mount {
  readonly byName: Map<string, WeakRef<SharedState>>;
  /** Resolves when the moves that were asked for so far have ended. */
  lastMove?: Promise<unknown>;
}

const mounts = new WeakMap<Backend, Mount>();
const forgetting = new FinalizationRegistry((forget: () => void) => forget());

/** What all objects for one history share in one mount. It goes with the last of them. */
export class SharedState {
  readonly saver = new Saver();
  /** Resolves when the changes that were asked for so far have ended. */
  lastChange: Promise<unknown> | undefined;

  static of(backend: Backend, key: HistoryKey): SharedState {
    const name = nameOfHistory(key);
    const { byName, lastMove } = mountOf(backend);
    let state = byName.get(name)?.deref();
    if (!state) {
      state = new SharedState();
      state.lastChange = lastMove;
      byName.set(name, new WeakRef(state));
      forgetting.register(state, forgetterOf(byName, name));
    }
    return state;
  }

  /** A move may concern any history, so it takes its turn in all. */
  static async move(backend: Backend, work: () => Promise<void>): Promise<void> {
    const mount = mountOf(backend);
    const states = [...mount.byName.values()].flatMap((reference) => reference.deref() ?? []);
    const earlier = [mount.lastMove, ...states.map(({ lastChange }) => lastChange)];
    const result = Promise.all(earlier.filter((change) => !!change)).then(work);
    mount.lastMove = result.catch(() => undefined);
    for (const state of states) state.lastChange = mount.lastMove;
    return result;
  }
}

function mountOf(backend: Backend): Mount {
  let mount = mounts.get(backend);
  if (!mount) mounts.set(backend, (mount = { byName: new Map() }));
  return mount;
}

/** Made out here, so that it does not close over the state. */
function forgetterOf(byName: Map<string, WeakRef<SharedState>>, name: string): () => void {
  return () => void (byName.get(name)?.deref() ?? byName.delete(name));
}
