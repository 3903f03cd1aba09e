import type * as nodeFs from 'node:fs';
import { expect } from 'vitest';

export type Fs = typeof nodeFs;

/** Gives a module and an empty folder that is readable synchronously. */
export type SetUp = () => Promise<{ fs: Fs; root: string }>;

export const fails = (promise: Promise<unknown>, code: string) => expect(promise).rejects.toMatchObject({ code });
export const throws = (action: () => unknown, code: string) =>
  expect(action).toThrow(expect.objectContaining({ code }));

/** Sets up a folder with `file`, a `link` to it, and `dir`, which holds `inner` and `sub/deep`. */
export async function createScene(setUp: SetUp) {
  const { fs, root } = await setUp();
  const at = (path: string) => `${root}/${path}`;
  await fs.promises.mkdir(at('dir/sub'), { recursive: true });
  await fs.promises.writeFile(at('dir/sub/deep'), 'deep');
  await fs.promises.writeFile(at('dir/inner'), 'inner');
  await fs.promises.writeFile(at('file'), '0123456789');
  await fs.promises.symlink('file', at('link'));
  return { fs, root, at, text: (path: string) => fs.promises.readFile(at(path), 'utf8') };
}

/** Waits for what listeners bring about, without a clock: `until` looks again after each `give`. */
export function createSignal() {
  let wake = () => {};
  return {
    give: () => wake(),
    async until(holds: () => boolean) {
      while (!holds()) await new Promise<void>((resolve) => (wake = resolve));
    },
  };
}
