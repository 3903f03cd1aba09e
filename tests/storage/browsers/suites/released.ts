import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { projectRoot } from '../../../../scripts/entries.js';
import { bundle } from '../../../support/browser.js';

/** The release that stores format 1. */
const COMMIT = 'd4997b0';

/** False in a copy of the project without its history. */
export const hasReleasedCode = spawnSync('git', ['cat-file', '-e', COMMIT], { cwd: projectRoot }).status === 0;

export async function bundleReleasedCode(): Promise<string> {
  // Inside node_modules, so that its imports are found.
  const cache = join(projectRoot, 'node_modules/.cache');
  mkdirSync(cache, { recursive: true });
  const folder = mkdtempSync(join(cache, 'released-'));
  try {
    const input = execFileSync('git', ['archive', COMMIT, 'src'], { cwd: projectRoot, maxBuffer: Infinity });
    execFileSync('tar', ['-x', '-C', folder], { input });
    return await bundle(pathToFileURL(join(folder, 'src/mount.ts')));
  } finally {
    rmSync(folder, { recursive: true });
  }
}
