import { expect, test } from 'vitest';
import { type App, eventually } from './app.js';
import { useDemo } from './demo.js';

const demo = useDemo();
const { open, openFresh } = demo;

const output = (app: App) => app.page.locator('[role=log] div').allTextContents();

async function run(app: App, name: string): Promise<string[]> {
  await app.open(name);
  await app.press('Run');
  await app.page.locator('[role=log] :is(.note, .failure)').waitFor();
  return output(app);
}

test('a script has its folder as its root, and neither the storage nor the server of the page', async () => {
  const script = `
    await fs.writeFile('../../made.txt', 'inside');
    console.log('<img src=x>', fs.list('/').map(({ name }) => name).sort(), fs.exists('/home'));
    const attempt = (work) => (async () => work())().then(() => 'allowed', () => 'refused');
    console.log(await attempt(() => indexedDB.open('workspace')), await attempt(() => fetch('${demo.site.url}/from-script', { mode: 'no-cors' })));`;
  const app = await openFresh('confined', { 'a.js': script });
  expect(await run(app, 'a.js')).toEqual(['<img src=x> ["a.js","made.txt"] false', 'refused refused', 'Done.']);
  expect(await app.stored('/tmp/confined/made.txt')).toBe('inside');
  expect([await app.page.locator('img[src=x], iframe').count(), await app.violations()]).toEqual([0, []]);
  expect(demo.site.requests).not.toContain('/from-script');
});

test('a script that fails, floods or never ends leaves the page working, and History takes its changes back', async () => {
  const app = await openFresh('unruly', {
    'endless.js':
      "fs.remove('/typo.js'); fs.chmod('/flood.js', 0); await fs.flush(); console.log('looping'); for (;;);",
    'flood.js': 'for (let count = 0; count < 5000; count++) console.log(count);',
    'missing.js': "await fs.readText('/nothing');",
    'typo.js': 'if (',
  });
  expect(await run(app, 'typo.js')).toEqual([expect.stringContaining('SyntaxError')]);
  expect(await run(app, 'missing.js')).toEqual([expect.stringMatching(/ENOENT.*'\/nothing'/)]);
  expect((await run(app, 'flood.js')).slice(999)).toEqual(['999', 'It logged more than 1000 lines.']);

  await app.open('endless.js');
  await app.press('Run');
  await eventually(() => output(app)).toEqual(['looping']);
  await app.press('Stop');
  await eventually(() => output(app)).toEqual(['looping', 'Stopped.']);
  expect(await app.names()).not.toContain('typo.js');
  await app.openInTree('unruly');
  await app.press('Compare Automatic: before running “endless.js”');
  await app.press('Restore');
  await eventually(app.names).toContain('typo.js');
  expect(await app.stored('/tmp/unruly/flood.js')).toContain('5000');
});

test('the sample script runs on a phone, with no server', async () => {
  const { page } = await open();
  await page.evaluate(() => navigator.serviceWorker.ready.then(() => {}));
  await demo.site.stop();
  await demo.browser.restart();

  const app = await open('/home/user/scripts');
  await app.page.setViewportSize({ width: 320, height: 640 });
  expect(await run(app, 'count-words.js')).toEqual([
    'day-1.txt has 10 words',
    'day-2.txt has 11 words',
    'Can it see ../notes? false',
    'Done.',
  ]);
  expect(await app.stored('/home/user/scripts/words.csv')).toBe('file,words\nday-1.txt,10\nday-2.txt,11\n');
  expect(await app.page.evaluate(() => document.documentElement.scrollWidth)).toBe(320);
});
