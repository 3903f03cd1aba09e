import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import type { Browser } from '../support/browser.js';
import { openIde, serveIde } from './ide.js';
import { newBrowser } from './new-browser.js';
import { buildRecipe } from './recipes.js';

const site = await serveIde(await buildRecipe('runShell'));
afterAll(() => site.stop());

async function openShell(browser: Browser) {
  const { editor, worker } = await openIde(browser, site, 'runShell');
  const shell = (script: string) => worker.evaluate(async (script) => (await recipe).runShell(script), script);
  return { editor, shell };
}

const BEFORE_RESTART = [
  'mkdir -p home tmp notes/old && printf "pear\\napple\\npear\\n" > notes/a.txt && echo "crème brûlée" > "notes/b #1.txt"',
  'echo apple >> "notes/b #1.txt"; cat notes/*.txt | sort | uniq | tee sorted.txt | wc -l',
  'cp -r notes copy && mv copy/a.txt copy/old/ && ln -s old/a.txt copy/link && chmod 600 sorted.txt',
  'echo /wABgA== | base64 -d > bytes.bin; cat bytes.bin bytes.bin > twice.bin',
];
const AFTER_RESTART = [
  'cat sorted.txt; stat -c "%a %s" sorted.txt; base64 twice.bin',
  'find copy -type f | sort; readlink copy/link; cd copy/old && grep -c pear ../link',
  'sed -i s/pear/plum/ notes/a.txt && grep -rl plum notes',
  'cat missing.txt 2> /dev/null || echo "no such file"; ls notes > /dev/null && echo quiet',
  'touch empty && test -f empty && rm empty; rmdir notes/old; rm -r copy; ls . notes',
];

test('just-bash prints what real bash prints, across a restart', async () => {
  const cwd = mkdtempSync(join(tmpdir(), 'qvfs-shell-'));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  mkdirSync(join(cwd, 'dev')); // The recipe mounts one.
  const env = { PATH: process.env.PATH, LC_ALL: 'C.UTF-8' };
  const browser = await newBrowser();

  for (const scripts of [BEFORE_RESTART, AFTER_RESTART]) {
    if (scripts === AFTER_RESTART) await browser.restart();
    const { editor, shell } = await openShell(browser);
    for (const script of scripts) {
      const stdout = execFileSync('bash', ['--norc', '-c', script], { cwd, env, encoding: 'utf8' });
      expect.soft(await shell(script), script).toEqual({ stdout, stderr: '', exitCode: 0 });
    }
    expect(await editor.read('/sorted.txt')).toBe('apple\ncrème brûlée\npear\n');
  }
});
