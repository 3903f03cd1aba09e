// The page of an IDE: it mounts what the recipes mount.
import { mount } from 'qvfs';

const fs = await mount('my-ide');

export async function save(files: Record<string, string>) {
  await fs.atomic(() => {
    for (const [path, text] of Object.entries(files)) {
      fs.mkdir(path.slice(0, path.lastIndexOf('/') + 1), { recursive: true });
      fs.writeFileSync(path, text);
    }
  });
}

export async function read(path: string) {
  await fs.refresh();
  return fs.readText(path);
}

export async function list(path: string) {
  await fs.refresh();
  return fs
    .list(path)
    .map(({ name }) => name)
    .sort();
}

export const check = () => fs.check();
