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
    'typo.js': '\n\nlet a; let a;\n\n',
  });
  expect(await run(app, 'typo.js')).toEqual([expect.stringContaining('Line 3: SyntaxError')]);
  expect(await run(app, 'missing.js')).toEqual([expect.stringMatching(/^Line 1: .*ENOENT.*'\/nothing'/)]);
  expect((await run(app, 'flood.js')).slice(999)).toEqual(['999', 'It logged more than 1000 lines.']);

  await app.open('endless.js');
  await app.press('Run');
  await eventually(() => output(app)).toEqual(['looping']);
  await app.press('Stop');
  await eventually(() => output(app)).toEqual(['looping', 'Stopped.']);
  expect(await app.names()).not.toContain('typo.js');
  await app.press('Compare Automatic: before running “endless.js”');
  await app.press('Restore');
  await eventually(app.names).toContain('typo.js');
  expect(await app.stored('/tmp/unruly/flood.js')).toContain('5000');
});

test('a run lasts as long as the work that the script has begun, and says in which line that failed', async () => {
  const app = await openFresh('unawaited', {
    'main.js': `async function main() {
      await new Blob(['a']).text();
      await new Promise((resolve) => setTimeout(resolve, 100));
      await fs.writeFile('late.txt', 'late');
      null.x;
    }
    main();`,
    'timers.js': `clearTimeout(setTimeout(() => {}, 1e9));
      let count = 0;
      const timer = setInterval(() => ++count === 3 && (clearInterval(timer), console.log(count)), 40);
      fs.readText('late.txt').then(console.log);`,
    'thrown.js': 'setTimeout(() => {\n  throw new Error("late");\n}, 50);',
  });
  expect(await run(app, 'main.js')).toEqual([expect.stringMatching(/^Line 5: TypeError/)]);
  await app.told('Made “late.txt”.');
  expect((await run(app, 'timers.js')).sort()).toEqual(['3', 'Done.', 'late']);
  expect(await run(app, 'thrown.js')).toEqual(['Line 2: Error: late']);
  // A run that changes nothing leaves no version.
  await eventually(() => app.page.locator('#history .name').first().innerText()).toContain('main.js');
});

test('Undo takes a run back, but not what the user saved during it', async () => {
  const script = "fs.remove('a.txt'); await fs.writeFile('made.txt', ''); setInterval(() => {}, 1000);";
  const app = await openFresh('meanwhile', { 'a.js': script, 'a.txt': 'a', 'b.txt': 'b' });
  await app.open('a.js');
  await app.press('Run');
  await eventually(app.names).toEqual(['a.js', 'b.txt', 'made.txt']);
  await app.append('b.txt', ' mine');
  await app.press('Stop');
  await app.press('Undo');
  await app.asked('Going back removes “made.txt”. Going back returns “a.txt”.');
  await app.press('Undo');
  await eventually(app.names).toEqual(['a.js', 'a.txt', 'b.txt']);
  expect(await app.stored('/tmp/meanwhile/b.txt')).toBe('b mine');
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
