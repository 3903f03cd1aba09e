import { bindQt, mount } from 'qvfs';
import { onTestFinished } from 'vitest';

/** A new file system in memory with the Qt classes bound to it, and `files` written under the home folder. */
export async function world(files: Record<string, string | Uint8Array> = {}) {
  const fs = await mount('test', { storage: 'memory' });
  onTestFinished(() => fs.close());
  for (const [name, data] of Object.entries(files)) {
    const path = `/home/user/${name}`;
    fs.mkdir(path.slice(0, path.lastIndexOf('/')), { recursive: true });
    fs.writeFileSync(path, data);
  }
  await fs.flush();
  return { fs, ...bindQt(fs) };
}

export const text = (bytes: Uint8Array) => new TextDecoder().decode(bytes);
