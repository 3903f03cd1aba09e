import { FsError } from '../../common/fs-error.js';

const LETTERS = 'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ';
const ATTEMPTS = 16;

export function randomLetters(count: number): string {
  return Array.from(crypto.getRandomValues(new Uint32Array(count)), (n) => LETTERS[n % LETTERS.length]).join('');
}

/**
 * Calls `create`, which must throw `EEXIST` for a name that is taken, until it gets a free one.
 * Random letters replace the last run of six or more X in the template's name, or are added after a dot.
 */
export function createUnique(template: string, create: (path: string) => void): string {
  const start = template.lastIndexOf('/') + 1;
  const run = [...template.slice(start).matchAll(/X{6,}/g)].at(-1);
  if (!run) return createUnique(`${template}.XXXXXX`, create);
  const before = template.slice(0, start + run.index);
  // No name is longer than this, so a longer run fails all the same.
  const count = Math.min(run[0].length, 256);
  for (let attempt = 1; ; attempt++) {
    const path = before + randomLetters(count) + template.slice(before.length + run[0].length);
    try {
      create(path);
      return path;
    } catch (error) {
      if (attempt === ATTEMPTS || !(error instanceof FsError) || error.code !== 'EEXIST') throw error;
    }
  }
}
