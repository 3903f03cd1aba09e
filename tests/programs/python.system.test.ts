import { readFileSync } from 'node:fs';
import { afterAll, expect, test } from 'vitest';
import type { Browser } from '../support/browser.js';
import { openIde, serveIde } from './ide.js';
import { newBrowser } from './new-browser.js';
import { buildRecipe, pyodideFiles } from './recipes.js';

const site = await serveIde({
  ...(await buildRecipe('runPython')),
  ...(await buildRecipe('mountIcons')),
  ...pyodideFiles(),
  '/icons.rcc': readFileSync(new URL('../fixtures/package/icons.rcc', import.meta.url)),
});
afterAll(() => site.stop());

async function openPython(browser: Browser) {
  const ide = await openIde(browser, site, 'runPython');
  const python = (code: string) => ide.worker.evaluate(async (code) => (await recipe).runPython(code), code);
  return { ...ide, python };
}

test('Python imports a stored package, and what its library writes is there after a restart', async () => {
  const browser = await newBrowser();
  const first = await openPython(browser);
  await first.editor.save({
    '/shapes/__init__.py': 'from .square import area',
    '/shapes/square.py': 'def area(side): return side * side',
  });
  await first.python(`
    import os, random, shutil, sqlite3, tarfile, tempfile
    shutil.copytree('shapes', 'release')
    os.symlink('square.py', 'release/latest.py')
    with tempfile.NamedTemporaryFile(dir='release', delete=False) as draft:
        draft.write(random.Random(1).randbytes(5_000_000))
    shutil.move(draft.name, 'release/noise.bin')
    with tarfile.open('release.tar.gz', 'w:gz', compresslevel=1) as archive:
        archive.add('release')
    shutil.rmtree('release')
    with sqlite3.connect('notes.db') as db:
        db.execute('create table notes (text)')
        db.executemany('insert into notes values (?)', [(f'note {n}',) for n in range(1000)])
  `);
  expect(await first.editor.list('/')).toEqual(['home', 'notes.db', 'release.tar.gz', 'shapes', 'tmp']);

  await browser.restart();
  const { editor, python, worker } = await openPython(browser);
  expect(await worker.evaluate('crossOriginIsolated')).toBe(false);
  expect(await python('import shapes; shapes.area(7)')).toBe(49);
  const unpacked = await python(`
    import pathlib, random, shutil, sqlite3, tarfile, tempfile
    with tempfile.TemporaryDirectory(dir='.') as folder, tarfile.open('release.tar.gz') as archive:
        archive.extractall(folder)
        shutil.copy(f'{folder}/release/latest.py', 'latest.py')
        same = pathlib.Path(folder, 'release/noise.bin').read_bytes() == random.Random(1).randbytes(5_000_000)
    same
  `);
  expect(unpacked).toBe(true);
  expect(await editor.read('/latest.py')).toBe('def area(side): return side * side');
  expect(await editor.list('/')).toEqual(['home', 'latest.py', 'notes.db', 'release.tar.gz', 'shapes', 'tmp']);
  expect(await python(`sqlite3.connect('notes.db').execute('select count(*) from notes').fetchone()[0]`)).toBe(1000);

  await editor.save({ '/latest.py': 'edited in the page' });
  expect(await python(`open('latest.py').read()`)).toBe('edited in the page');

  await worker.evaluate(`Promise.all([recipe, import('/mountIcons.js')]).then(async ([{ runPython }, { mountIcons }]) =>
    mountIcons(await runPython('import pyodide_js; pyodide_js.FS')))`);
  expect(await python(`open('/usr/share/icons/save.svg').read()`)).toBe(
    readFileSync(new URL('../fixtures/package/icons/save.svg', import.meta.url), 'utf8'),
  );
  await expect(python(`open('/usr/share/icons/save.svg', 'w')`)).rejects.toThrow('Read-only file system');
});

/**
 * Each transaction adds a row and counts it in a second table. With so small a cache SQLite writes to the database
 * before the commit, and the pause lets that be stored, so a kill can also leave a journal to roll back.
 */
const OPEN_LEDGER = `
  import asyncio, random, sqlite3
  db = sqlite3.connect('ledger.db')
  db.executescript('''
      pragma cache_size = 2;
      create table if not exists rows (id integer primary key, body blob);
      create table if not exists total as select 0 as count;
  ''')
  body = lambda id: random.Random(id).randbytes(30_000)

  async def commit():
      id = db.execute('select count + 1 from total').fetchone()[0]
      db.execute('insert into rows values (?, ?)', (id, body(id)))
      await asyncio.sleep(0.005)
      db.execute('update total set count = ?', (id,))
      db.commit()
      return id
`;

test('killing the browser during SQLite commits leaves a sound database with every flushed commit', async () => {
  const browser = await newBrowser();
  let flushed = 0;
  for (const commitsBeforeKill of [15, 60, 35, 0]) {
    const { page, python, worker } = await openPython(browser);
    await python(OPEN_LEDGER);
    expect(await python(`str(db.execute('pragma integrity_check').fetchall())`)).toBe("[('ok',)]");
    const stored = await python(`db.execute('select count from total').fetchone()[0]`);
    expect(stored).toBeGreaterThanOrEqual(flushed);
    const rows = `db.execute('select * from rows').fetchall() == [(id, body(id)) for id in range(1, ${stored} + 1)]`;
    expect(await python(rows)).toBe(true);
    if (!commitsBeforeKill) break;

    page.on('console', (message) => (flushed = Number(/^flushed (\d+)$/.exec(message.text())?.[1] ?? flushed)));
    await worker.evaluate(async () => {
      const { runPython } = await recipe;
      void (async () => {
        for (;;) console.log(`flushed ${await runPython('await commit()')}`);
      })();
    });
    await expect.poll(() => flushed, { timeout: 60_000 }).toBeGreaterThanOrEqual(stored + commitsBeforeKill);
    await browser.restart({ kill: true });
  }
}, 300_000);
