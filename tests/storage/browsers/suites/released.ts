import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { projectRoot } from '../../../../scripts/entries.js';
import { bundle } from '../../../support/browser.js';

/** The release that stores each of the older formats. */
export const RELEASES = { 1: 'd4997b0', 2: '0680840' };

/** False in a copy of the project without its history. */
export const hasReleasedCode = spawnSync('git', ['cat-file', '-e', RELEASES[1]], { cwd: projectRoot }).status === 0;

export async function bundleReleasedCode(commit: string, entry: string): Promise<string> {
  // Inside node_modules, so that its imports are found.
  const cache = join(projectRoot, 'node_modules/.cache');
  mkdirSync(cache, { recursive: true });
  const folder = mkdtempSync(join(cache, 'released-'));
  try {
    const input = execFileSync('git', ['archive', commit, 'src'], { cwd: projectRoot, maxBuffer: Infinity });
    execFileSync('tar', ['-x', '-C', folder], { input });
    return await bundle(pathToFileURL(join(folder, entry)));
  } finally {
    rmSync(folder, { recursive: true });
  }
}
