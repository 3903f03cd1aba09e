import { type FileSystem, mount } from 'qvfs';
import { type Share, shareFileSystem } from 'qvfs/port';
import { FileSystem as Core } from '../../../../src/core/file-system.js';
import { STAGING } from '../../../../src/core/tree/tree.js';
import type { calls } from './guest.frame.js';
import { withStoppedTimers } from './timers.js';

export { passTimeout } from './timers.js';

let fs: FileSystem;
let share: Share;
let frame: HTMLIFrameElement | undefined;
let worker: Worker | undefined;

export function ask(name: keyof typeof calls, args: unknown[] = [], ...ports: MessagePort[]): Promise<unknown> {
  const { port1, port2 } = new MessageChannel();
  const transfer = [port2, ...ports];
  if (frame) frame.contentWindow!.postMessage([name, ...args], '*', transfer);
  else worker!.postMessage([name, ...args], transfer);
  return new Promise((resolve, reject) => {
    port1.onmessage = ({ data }) => (data.error ? reject(new Error(data.error)) : resolve(data.value));
  });
}

async function addFrame() {
  frame = Object.assign(document.createElement('iframe'), { src: '/frame.html' });
  frame.sandbox.add('allow-scripts');
  await new Promise((resolve) => document.body.appendChild(frame!).addEventListener('load', resolve));
}

export async function open(name: string) {
  fs = await mount(name);
}

export async function startGuest(place: 'frame' | 'worker') {
  await fs.writeFile('/secret', 'outside');
  await fs.writeFile('/plugin/given.txt', 'given', { recursive: true });
  if (place === 'frame') await addFrame();
  else worker = new Worker('/guest.js', { type: 'module' });
  const { port1, port2 } = new MessageChannel();
  share = withStoppedTimers(() => shareFileSystem(fs.sandbox('/plugin', { maxBytes: 20e6 }), port1));
  await ask('connect', [], port2);
}

export async function startHostInWorker() {
  await addFrame();
  const { port1, port2 } = new MessageChannel();
  worker = new Worker('/host.js', { type: 'module' });
  worker.postMessage(null, [port1]);
  await ask('connect', [], port2);
}

export const removeFrame = () => frame!.remove();
export const endWorker = () => worker!.terminate();
export const revoke = () => share.close();
export const isShareClosed = () => share.closed;
export const write = (path: string, text: string) => fs.writeFile(path, text);
export const read = (path: string) => fs.readText(path).catch(({ code }) => code);

export function stagedFiles() {
  let count = 0;
  Core.viewOf(fs).backend.editor.each(STAGING, () => count++);
  return count;
}
