import { mount, type FileSystem } from 'qvfs';
import { importFolder, type ImportResult } from 'qvfs/web';

let fs: FileSystem;
let dropped: Promise<ImportResult>;
let tooLate: Promise<ImportResult>;

export async function start() {
  fs = await mount('import');
  document.body.innerHTML = '<input type="file" webkitdirectory>';
  addEventListener('dragover', (event) => event.preventDefault());
  dropped = new Promise((resolve) => {
    addEventListener('drop', (event) => {
      event.preventDefault();
      resolve(importFolder(fs, event.dataTransfer!, '/dropped'));
      tooLate = dropped.then(() => importFolder(fs, event.dataTransfer!, '/late'));
      tooLate.catch(() => {});
    });
  });
}

export const dropResult = () => dropped;
export const lateResult = () => tooLate;
export const fromInput = (path: string) => importFolder(fs, document.querySelector('input')!.files!, path);
export const stat = (path: string) => fs.tryStat(path);
export const readText = (path: string) => fs.readText(path);

export async function fromHandle() {
  const root = await navigator.storage.getDirectory();
  const folder = await root.getDirectoryHandle('picked', { create: true });
  await folder.getDirectoryHandle('empty', { create: true });
  await new Blob(['handled'])
    .stream()
    .pipeTo(await (await folder.getFileHandle('a', { create: true })).createWritable());
  return [await importFolder(fs, folder, '/handle'), await importFolder(fs, root, '/root')];
}

export function fromScript() {
  const transfer = new DataTransfer();
  transfer.items.add('some text', 'text/plain');
  transfer.items.add(new File(['pasted'], 'note.txt'));
  return importFolder(fs, transfer, '/pasted');
}
