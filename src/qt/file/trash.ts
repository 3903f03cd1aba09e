import { joinPath } from '../../common/paths.js';
import { fileSystemOf, type QtContext } from '../binding/context.js';
import { nativePath } from '../paths/lookup.js';
import { HOME_PATH, nameOf, parentOf } from '../paths/paths.js';

/** Moves an entry to the home folder's trash, laid out as Linux desktops do, and returns its new path. */
export function moveToTrash(context: QtContext, path: string): string {
  const source = nativePath(context, path, 'moveToTrash').replace(/(.)\/+$/s, '$1');
  const fs = fileSystemOf(context);
  const trash = `${HOME_PATH}/.local/share/Trash`;
  fs.lstat(source);
  for (const folder of ['files', 'info']) fs.mkdir(`${trash}/${folder}`, { recursive: true, mode: 0o700 });
  for (let name = nameOf(source), count = 1; ; name = `${nameOf(source)}-${count++}`) {
    const target = `${trash}/files/${name}`;
    const info = `${trash}/info/${name}.trashinfo`;
    if (fs.tryLstat(target) || fs.tryLstat(info)) continue;
    const origin = joinPath(fs.realpath(parentOf(source)), nameOf(source));
    const localTime = new Date(Date.now() - new Date().getTimezoneOffset() * 60_000).toISOString().slice(0, 19);
    fs.writeFileSync(info, `[Trash Info]\nPath=${encodeURI(origin)}\nDeletionDate=${localTime}\n`);
    try {
      fs.rename(source, target, { overwrite: false });
    } catch (error) {
      fs.unlink(info);
      throw error;
    }
    return target;
  }
}
