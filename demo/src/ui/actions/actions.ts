import { QDir, QFileInfo } from 'qvfs';
import { childOf, freePath, isResource, isWithin, nameOf, parentOf, writableFolder } from '../../files/paths.js';
import { pause } from '../../files/pause.js';
import type { Workspace } from '../../workspace.js';
import { ask } from '../common/dialog.js';
import { byId, onPress } from '../common/dom.js';
import { runTask } from '../common/notices.js';

const MANY = 20_000;

function checkedPath(folder: string, name: string): string {
  if (name.includes('/')) throw new Error('A name cannot contain a slash.');
  if (['', '.', '..'].includes(name.trim())) throw new Error('That cannot be a name.');
  return childOf(folder, name);
}

/** Create, rename, move and delete. They only change files: the panes follow by watching. */
export function setUpActions(workspace: Workspace): void {
  const { fs, folder, subject } = workspace;

  function createEntry(kind: 'file' | 'folder'): void {
    const parent = writableFolder(folder.get());
    const value = nameOf(freePath(parent, 'untitled', kind === 'file' ? '.md' : ''));
    async function action(name: string): Promise<void> {
      const path = checkedPath(parent, name);
      await (kind === 'file' ? fs.writeFile(path, '', { exclusive: true }) : fs.atomic(() => fs.mkdir(path)));
      workspace.reveal(path);
    }
    ask({ title: `New ${kind}`, text: `Name, in ${parent}`, confirm: 'Create', value, action });
  }

  function createMany(): Promise<void> {
    const path = freePath(writableFolder(folder.get()), 'many');
    return runTask(`Making ${MANY.toLocaleString()} files`, async ({ onProgress, signal }) => {
      await fs.transaction(async (tx) => {
        tx.mkdir(path);
        for (let number = 1; number <= MANY; number++) {
          tx.writeFileSync(`${path}/note-${String(number).padStart(5, '0')}.md`, `# Note ${number}\n`);
          onProgress?.({ loaded: number, total: MANY, path });
          await pause(number, signal);
        }
      });
      workspace.openFolder(path);
    });
  }

  async function moveTo(from: string, to: string): Promise<void> {
    if (to !== from) await fs.atomic(() => fs.rename(from, to, { overwrite: false }));
  }

  function rename(path: string): void {
    const action = (name: string): Promise<void> => moveTo(path, checkedPath(parentOf(path), name));
    ask({ title: 'Rename', text: 'New name', confirm: 'Rename', value: nameOf(path), action });
  }

  function move(path: string): void {
    async function action(answer: string): Promise<void> {
      const target = QDir.cleanPath(new QDir(parentOf(path)).absoluteFilePath(answer));
      if (isResource(target)) throw new Error('Resources are read-only.');
      if (!new QFileInfo(target).isDir()) throw new Error(`There is no folder ${target}.`);
      await moveTo(path, childOf(target, nameOf(path)));
    }
    ask({ title: `Move “${nameOf(path)}”`, text: 'To the folder', confirm: 'Move', value: parentOf(path), action });
  }

  function remove(path: string): void {
    const what = fs.tryLstat(path)?.type === 'directory' ? 'The folder and all in it' : 'It';
    const action = (): Promise<void> => fs.atomic(() => fs.remove(path, { recursive: true }));
    ask({ title: `Delete “${nameOf(path)}”?`, text: `${what} will be gone for good.`, confirm: 'Delete', action });
  }

  onPress('new-file', () => createEntry('file'));
  onPress('new-folder', () => createEntry('folder'));
  onPress('new-many', createMany);
  for (const [id, action] of Object.entries({ rename, move, delete: remove })) {
    onPress(id, () => action(subject.get()));
    // The home folder and those above it stay, since new things go there.
    const isFixed = (path: string): boolean => isResource(path) || isWithin(QDir.homePath(), path);
    subject.observe((path) => (byId<HTMLButtonElement>(id).disabled = isFixed(path)));
  }
  for (const list of [byId('tree'), byId('entries')]) {
    list.addEventListener('keydown', ({ key }) => {
      if (key === 'F2') byId('rename').click();
      if (key === 'Delete') byId('delete').click();
    });
  }
}
