import { freePath, nameOf, parentOf, typedPath, writableFolder } from '../../files/paths.js';
import { pause } from '../../files/pause.js';
import type { Workspace } from '../../workspace.js';
import { ask, choose } from '../common/dialog.js';
import { byId, onPress } from '../common/dom.js';
import { runTask } from '../common/notices.js';
import type { Action } from './action.js';

const MANY = 20_000;
const SLASH_HINT = 'Slashes make folders, as in a/b/c.ts.';

function mayReplace(path: string): Promise<boolean | undefined> {
  const choices = [{ label: 'Replace', answer: true, isDangerous: true }];
  return choose(`“${nameOf(path)}” is already there`, 'An empty file will take its place.', choices);
}

/** Makes new files and folders, from the New button and as actions. */
export function setUpCreating(workspace: Workspace): Action[] {
  const { fs, folder } = workspace;

  function createFile(): void {
    const parent = writableFolder(folder.get());
    let path: string;
    let stored: Promise<void>;
    async function action(name: string): Promise<boolean> {
      path = typedPath(parent, name, 'file');
      const isReplacing = fs.tryLstat(path)?.type === 'file';
      if (isReplacing && !(await mayReplace(path))) return false;
      let isMade = false;
      stored = fs.atomic(() => {
        fs.mkdir(parentOf(path), { recursive: true });
        fs.writeFileSync(path, '', { overwrite: isReplacing });
        isMade = true;
      });
      // We wait only to hear why it failed. Waiting for storage would lose the first keys that are typed.
      if (!isMade) await stored;
      return true;
    }
    const value = nameOf(freePath(parent, 'untitled', '.md'));
    const afterwards = (): void => workspace.openNewFile(path, stored);
    ask({ title: 'New file', text: `Name, in ${parent}. ${SLASH_HINT}`, confirm: 'Create', value, action, afterwards });
  }

  function createFolder(): void {
    const parent = writableFolder(folder.get());
    async function action(name: string): Promise<void> {
      const path = typedPath(parent, name, 'folder');
      await fs.atomic(() => {
        fs.mkdir(parentOf(path), { recursive: true });
        fs.mkdir(path);
      });
      workspace.openFolder(parentOf(path), [path]);
      workspace.arrivals.set([path]);
    }
    const value = nameOf(freePath(parent, 'untitled'));
    const afterwards = (): void => byId('entries').focus();
    ask({ title: 'New folder', text: `Name, in ${parent}`, confirm: 'Create', value, action, afterwards });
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

  onPress('new-file', createFile);
  onPress('new-folder', createFolder);
  onPress('new-many', createMany);
  const appliesTo = (paths: readonly string[]): boolean => paths.every((path) => path === folder.get());
  return [
    { label: 'New file', icon: 'file', appliesTo, run: createFile },
    { label: 'New folder', icon: 'folder', appliesTo, run: createFolder },
  ];
}
