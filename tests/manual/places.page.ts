export { probe as inPage } from './places.probe.js';

type Answers = Record<string, string>;

function ask(send: (port: MessagePort) => void): Promise<Answers> {
  const { port1, port2 } = new MessageChannel();
  send(port2);
  return new Promise((resolve) => (port1.onmessage = ({ data }) => resolve(data)));
}

export const inWorker = () => ask((port) => new Worker('/probe.js').postMessage('', [port]));

export async function inServiceWorker() {
  await navigator.serviceWorker.register('/probe.js');
  const { active } = await navigator.serviceWorker.ready;
  return ask((port) => active!.postMessage('', [port]));
}

export async function inSandboxedFrame() {
  const frame = Object.assign(document.createElement('iframe'), { srcdoc: '<script src="/probe.js"></script>' });
  frame.sandbox.add('allow-scripts');
  await new Promise((resolve) => (document.body.appendChild(frame).onload = resolve));
  return ask((port) => frame.contentWindow!.postMessage('', '*', [port]));
}
