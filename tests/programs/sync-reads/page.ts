import * as actor from './actor.js';

export { storedBytes } from '../../storage/browsers/raw-database.js';

export type Place = 'page' | 'dedicated worker' | 'shared worker' | 'service worker';

const workers: Partial<Record<Place, Promise<Pick<MessagePort, 'postMessage'>>>> = {};
const jobs: Promise<unknown>[] = [];

async function start(place: Place) {
  if (place === 'dedicated worker') return new Worker('/worker.js');
  if (place === 'shared worker') return new SharedWorker('/worker.js', { name: String(Math.random()) }).port;
  await navigator.serviceWorker.register('/worker.js');
  return (await navigator.serviceWorker.ready).active!;
}

async function run(place: Place, name: string, args: unknown[]) {
  if (place === 'page') return Reflect.get(actor, name)(...args);
  const { port1, port2 } = new MessageChannel();
  (await (workers[place] ??= start(place))).postMessage([name, args], [port2]);
  const { data } = await new Promise<MessageEvent>((resolve) => (port1.onmessage = resolve));
  if (data.failure) throw new Error(data.failure);
  return data.value;
}

/** Starts a call of the actor. WebDriver runs one script at a time, so the result is asked for separately. */
export const begin = (place: Place, name: string, args: unknown[]) => jobs.push(run(place, name, args)) - 1;
export const resultOf = (job: number) => jobs[job];
