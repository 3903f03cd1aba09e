import { afterAll, expect, test } from 'vitest';
import type { Browser } from '../support/browser.js';
import { openIde, serveIde } from './ide.js';
import { newBrowser } from './new-browser.js';
import { buildRecipe } from './recipes.js';

const site = await serveIde(await buildRecipe('db'));
afterAll(() => site.stop());

async function openPostgres(browser: Browser) {
  const ide = await openIde(browser, site, 'db');
  const query = (sql: string) => ide.worker.evaluate(async (sql) => (await (await recipe).db.query(sql)).rows, sql);
  return { ...ide, query };
}

test('PGlite keeps its database through a restart, and every resolved insert through a kill', async () => {
  const browser = await newBrowser();
  const first = await openPostgres(browser);
  await first.query('create table notes (id integer primary key, text text)');
  await first.query('insert into notes select id, md5(id::text) from generate_series(1, 5000) as id');
  await first.worker.evaluate(async () => (await recipe).db.close());
  expect(await first.editor.list('/postgres')).toEqual(expect.arrayContaining(['PG_VERSION', 'base', 'pg_wal']));

  const summary = 'select count(*) as intact, max(id) as last from notes where text = md5(id::text)';
  await browser.restart();
  const second = await openPostgres(browser);
  expect(await second.query(summary)).toEqual([{ intact: 5000, last: 5000 }]);

  let resolved = 0;
  second.page.on('console', (line) => (resolved = Number(/^inserted (\d+)$/.exec(line.text())?.[1] ?? resolved)));
  await second.worker.evaluate(async () => {
    const { db } = await recipe;
    void (async () => {
      for (let id = 5001; ; id++) {
        await db.query('insert into notes values ($1::integer, md5($1::text))', [id]);
        console.log(`inserted ${id}`);
      }
    })();
  });
  await expect.poll(() => resolved, { timeout: 60_000 }).toBeGreaterThan(5100);

  await browser.restart({ kill: true });
  const third = await openPostgres(browser);
  const [{ intact, last }] = await third.query(summary);
  expect(last).toBeGreaterThanOrEqual(resolved);
  expect(intact).toBe(last);
  expect(await third.editor.check()).toEqual([]);
}, 300_000);
