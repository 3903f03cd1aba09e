import { mount } from 'qvfs';
import { shareFileSystem } from 'qvfs/port';
import { type Figures, type Runner, setting, sized } from '../pages/tools.js';
import { WORK } from './work.js';

function nextMessage(): Promise<{ figures: Figures; error?: string }> {
  return new Promise((resolve) => addEventListener('message', ({ data }) => resolve(data), { once: true }));
}

export const run: Runner = async (step) => {
  const sizes = { files: sized(setting('files')), largeMib: sized(setting('largeMib')) };
  const frame = Object.assign(document.createElement('iframe'), { src: '/frame.html' });
  frame.sandbox.add('allow-scripts');
  document.body.append(frame);
  await nextMessage();

  const fs = await mount('bench');
  fs.mkdir('/shared', { recursive: true });
  const sandbox = fs.sandbox('/shared');
  try {
    if (!setting('throughPort')) return (await WORK[step]?.(sandbox, sizes)) ?? {};
    const { port1, port2 } = new MessageChannel();
    if (step === 'messages') port1.onmessage = ({ data }) => port1.postMessage(data.byteLength);
    else shareFileSystem(sandbox, port1);
    frame.contentWindow!.postMessage({ step, sizes }, '*', [port2]);
    const { figures, error } = await nextMessage();
    if (error) throw new Error(error);
    return figures;
  } finally {
    await fs.close();
  }
};
