import { connectFileSystem } from 'qvfs/port';
import { MIB, randomBytes, range, timed } from '../pages/tools.js';
import { type Sizes, WORK } from './work.js';

/** What the browser takes to bring bytes across, in the pieces that a guest uses. The page answers each. */
async function sendMessages(port: MessagePort, { largeMib }: Sizes): Promise<number> {
  const bytes = randomBytes(largeMib * MIB, 1);
  const pieces = range(Math.ceil(largeMib / 4));
  let answers = 0;
  const [time] = await timed(() => {
    for (const index of pieces) {
      const { buffer } = bytes.slice(index * 4 * MIB, (index + 1) * 4 * MIB);
      port.postMessage(buffer, [buffer]);
    }
    return new Promise<void>((resolve) => (port.onmessage = () => void (++answers === pieces.length && resolve())));
  });
  return time;
}

addEventListener('message', async ({ data, ports }: MessageEvent<{ step: string; sizes: Sizes }>) => {
  try {
    if (data.step === 'messages')
      return parent.postMessage({ figures: { messages: await sendMessages(ports[0]!, data.sizes) } }, '*');
    const [connect, fs] = await timed(() => connectFileSystem(ports[0]!));
    const figures = await WORK[data.step]!(fs, data.sizes);
    await fs.close();
    parent.postMessage({ figures: data.step === 'readTogether' ? { ...figures, connect } : figures }, '*');
  } catch (error) {
    parent.postMessage({ error: String(error) }, '*');
  }
});
parent.postMessage({}, '*');
