import { mount } from 'qvfs';
import { connectFileSystem, shareFileSystem } from 'qvfs/port';
import { nextTask } from '../../../../src/common/pacing.js';
import { noise, outcome } from '../../../storage/helpers.js';

/** The host saves in every task while its guest writes `size` bytes, so that their changes share commits. */
export async function writeBesideHost(size: number) {
  const fs = await mount('full');
  const { port1, port2 } = new MessageChannel();
  shareFileSystem(fs.sandbox('/tmp'), port1);
  const guest = await connectFileSystem(port2);
  const heard: string[] = [];
  fs.addEventListener('error', ({ error }) => heard.push(error.code));
  guest.writeFileSync('/large', noise(size, 1));
  let result: string | undefined;
  void outcome(guest.flush()).then((code) => (result = code));
  let saves = 0;
  for (; !result; await nextTask()) fs.writeFileSync(`/home/user/${saves++ % 100}`, `${saves}`);
  const flushed = await outcome(fs.flush());
  const last = await fs.readText(`/home/user/${(saves - 1) % 100}`);
  await fs.close();
  return { result, flushed, heard, hasLastSave: last === `${saves}` };
}
