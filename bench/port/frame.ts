import { connectFileSystem } from 'qvfs/port';
import { timed } from '../pages/tools.js';
import { type Sizes, WORK } from './work.js';

addEventListener('message', async ({ data, ports }: MessageEvent<{ step: string; sizes: Sizes }>) => {
  try {
    const [connect, fs] = await timed(() => connectFileSystem(ports[0]!));
    const figures = await WORK[data.step]!(fs, data.sizes);
    await fs.close();
    parent.postMessage({ figures: data.step === 'readTogether' ? { ...figures, connect } : figures }, '*');
  } catch (error) {
    parent.postMessage({ error: String(error) }, '*');
  }
});
parent.postMessage({}, '*');
