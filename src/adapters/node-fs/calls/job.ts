import type { Context } from '../context.js';
import { throwIfAborted } from '../errors/refusals.js';
import { attempt, translate } from '../errors/system-error.js';
import { pauseIfDue } from '../host.js';
import type { OpenFile } from '../objects/open-file.js';
import type { Path } from '../values/paths.js';

/**
 * A call whose arguments have been checked. Each call of `node:fs` is written once, as a function that throws for a bad
 * argument and otherwise gives a job. The synchronous form runs it `now`; the promise and callback forms run it `later`.
 */
export interface Job<T = void> {
  now(): T;
  /** Starts at once too, but may wait for contents, or for a change to be stored. */
  later(): T | Promise<T>;
}

/** Checks the arguments and runs the job, as a promise call does: every failure is a rejection. */
export function finish<T>(check: () => Job<T>): Promise<T> {
  const outcome = start(check);
  // The pause runs beside the job, so a call that waits for storage anyway loses no time to it.
  const pause = pauseIfDue();
  return pause ? notBefore(pause, outcome) : outcome;
}

/** Not `async`, which would wrap the job's promise in another at every call. */
function start<T>(check: () => Job<T>): Promise<T> {
  try {
    return Promise.resolve(check().later());
  } catch (error) {
    return Promise.reject(error);
  }
}

async function notBefore<T>(pause: Promise<void>, outcome: Promise<T>): Promise<T> {
  try {
    return await outcome;
  } finally {
    await pause;
  }
}

/** What an error says about the call. */
export type Site = [syscall: string, path?: Path, destination?: Path];

/** A job that needs only names and metadata, and changes nothing. */
export function query<T>(site: Site, ask: () => T): Job<T> {
  // Destructuring makes an iterator, which shows in a `stat` until the engine has warmed up.
  const run = (): T => attempt(ask, site[0], site[1]?.given, site[2]?.given);
  return { now: run, later: run };
}

/** A job that does not start `later` if the signal has aborted. The synchronous form has no signal. */
export function unlessAborted<T>(signal: AbortSignal | undefined, job: Job<T>): Job<T> {
  if (!signal) return job;
  return {
    now: () => job.now(),
    later() {
      throwIfAborted(signal);
      return job.later();
    },
  };
}

/** Runs asynchronous work, with its errors translated. */
export async function attemptAsync<T>([syscall, path, destination]: Site, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw translate(error, syscall, path?.given, destination?.given);
  }
}

/** A job that changes something. Run `later`, it is one change, and is done when that is stored. */
export function change<T>(context: Context, site: Site, apply: () => T): Job<T> {
  const [syscall, path, destination] = site;
  return {
    now: () => attempt(apply, syscall, path?.given, destination?.given),
    later: () => attemptAsync(site, () => context.fs.atomic(apply)),
  };
}

/** Like `change`, on a descriptor. */
export function changeFile<T>(context: Context, syscall: string, fd: number, apply: (file: OpenFile) => T): Job<T> {
  return {
    now: () => apply(context.files.get(fd, syscall)),
    later() {
      const file = context.files.get(fd, syscall);
      return attemptAsync([syscall], () => file.store.atomic(() => apply(file)));
    },
  };
}
