// Runs the actor's calls in a dedicated, shared or service worker. Each call brings a port for its answer.
import * as actor from './actor.js';

async function answer({ data: [name, args], ports: [port] }: MessageEvent) {
  try {
    port!.postMessage({ value: await Reflect.get(actor, name)(...args) });
  } catch (error) {
    port!.postMessage({ failure: `${error}\n${(error as Error).stack}` });
  }
}

addEventListener('message', answer);
addEventListener('connect', (event) => ((event as MessageEvent).ports[0]!.onmessage = answer));
