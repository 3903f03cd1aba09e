import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { bundle, launch, serve } from '../support/browser.js';
import { filesOf } from '../support/samples.js';
import { scratch } from '../tools/cli/support.js';

/** Bundles the block of the manual whose first line names this file. */
function script(name: string): Promise<string> {
  return bundle(pathToFileURL(join(scratch(filesOf('docs/guides/offline-app.md')), name)));
}

test("the manual's app opens offline after one visit, with its note, in a subfolder of a site", async () => {
  const manual = await readFile(new URL('../../docs/guides/offline-app.md', import.meta.url), 'utf8');
  const html = /```html\n([^]*?)```/.exec(manual)![1]!;
  const site = await serve({
    routes: {
      '/notes/': html,
      '/notes/index.html': html,
      '/notes/app.js': await script('app.ts'),
      '/notes/sw.js': await script('sw.ts'),
    },
  });
  onTestFinished(() => site.stop());
  const browser = await launch();
  onTestFinished(() => browser.close());

  const { page, errors } = await browser.open(site, '/notes/');
  await page.getByText('Ready to work offline').waitFor();
  await site.stop();
  await page.reload();
  await page.getByText('Ready to work offline').waitFor();
  await page.getByLabel('Note').fill('written offline');
  await page.getByText('Saved').waitFor();
  const [download] = await Promise.all([page.waitForEvent('download'), page.getByText('Download').click()]);
  expect([download.suggestedFilename(), await readFile(await download.path(), 'utf8')]).toEqual([
    'note.txt',
    'written offline',
  ]);
  expect(errors).toEqual([]);

  await browser.restart();
  const { page: later } = await browser.open(site, '/notes/?from=home-screen');
  await later.getByText('Ready to work offline').waitFor();
  expect(await later.getByLabel('Note').inputValue()).toBe('written offline');
});
