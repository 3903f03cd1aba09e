import { nextTask, StepPacer } from '../../common/pacing.js';

interface NodeProcess {
  stdout?: { write?(bytes: Uint8Array): unknown };
  stderr?: NodeProcess['stdout'];
  getBuiltinModule?(name: string): unknown;
  emitWarning?(message: string, type?: string, code?: string): void;
}

export function nodeProcess(): NodeProcess | undefined {
  return (globalThis as { process?: NodeProcess }).process;
}

/** One of Node's own modules, where they exist. Unlike an import, this gives a bundler nothing to chase. */
export function builtIn<Module>(name: string): Module | undefined {
  return nodeProcess()?.getBuiltinModule?.(name) as Module | undefined;
}

/** Gives one of Node's warnings, where there is a `process` to take it. */
export function warn(message: string, deprecation?: `DEP${string}`): void {
  nodeProcess()?.emitWarning?.(message, deprecation && 'DeprecationWarning', deprecation);
}

const warned = new Set<string>();

export function warnOnce(message: string, deprecation?: `DEP${string}`): void {
  if (warned.has(message)) return;
  warned.add(message);
  warn(message, deprecation);
}

/** Taken at once, so that a test's fake timers do not hold back callbacks, as they don't in Node. */
const immediate = builtIn<{ setImmediate: (action: () => void) => void }>('timers')?.setImmediate;
let comingTask: Promise<void> | undefined;

/** Runs `action` in a later task, where what it throws is an uncaught error. Actions keep their order. */
export function inLaterTask(action: () => void): void {
  if (immediate) return immediate(action);
  comingTask ??= nextTask().then(() => (comingTask = undefined));
  void comingTask.then(() => queueMicrotask(action));
}

/** Reading the clock at every call would add a tenth to a `stat`. */
const CALLS_PER_LOOK = 16;

const pacer = new StepPacer(CALLS_PER_LOOK);
let pause: Promise<void> | undefined;

/**
 * A pause for a promise call to take now and then, so that a loop which polls cannot starve timers.
 * A task for every call, as in Node, would cost far more than most calls do.
 */
export function pauseIfDue(): Promise<void> | undefined {
  if (pacer.isDueAfterStep()) pause ??= pacer.pauseIfDue().then(() => (pause = undefined));
  return pause;
}
