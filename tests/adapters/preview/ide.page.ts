import { mount } from 'qvfs';
import { openPreview, type Preview } from 'qvfs/preview';
import { frame, loading } from './frame.page.js';

export { inFrame, navigate } from './frame.page.js';

const fs = await mount('ide');
let preview: Preview;

export async function write(files: Record<string, string>) {
  for (const [path, text] of Object.entries(files)) await fs.writeFile(path, text, { recursive: true });
}
export const link = (target: string, path: string) => fs.atomic(() => fs.symlink(target, path));
export const remove = (path: string) => fs.atomic(() => fs.remove(path, { recursive: true }));

/** Gives the origin that was taken, or the error. */
export const open = (path: string, options: object) =>
  loading(async () => (preview = await openPreview(fs, path, { frame, ...options } as never)).origin).catch(String);
export const openWithoutWaiting = (path: string, origin: string) =>
  openPreview(fs, path, { frame, origin }).then(() => {});
export const reload = () => loading(preview.reload);
export const close = () => loading(preview.close);
export const closeFileSystem = () => loading(() => fs.close());

export const moveIntoShadowRoot = () =>
  loading(() => document.body.appendChild(document.createElement('div')).attachShadow({ mode: 'open' }).append(frame));
export const restrictFrame = () => frame.setAttribute('sandbox', 'allow-forms');
export const describePage = () => ({
  frames: document.querySelectorAll('iframe').length,
  src: frame.src,
  sandbox: frame.sandbox.value,
});

/** Makes this an IDE that is there, and never hears a worker that connects. */
export function ignoreNewPorts() {
  MessagePort.prototype.start = () => {};
}

/** Goes to another page of the IDE's, which a browser may do by freezing this one. */
export const leave = () => void setTimeout(() => location.assign('/elsewhere.html'));
