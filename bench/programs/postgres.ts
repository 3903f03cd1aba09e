import { fileURLToPath } from 'node:url';
import { buildModule, buildRecipe } from '../../tests/programs/recipes.js';
import { expectEqual } from '../pages/tools.js';
import { figure, runCount, table } from '../report.js';
import type * as PostgresWorker from './postgres.worker.js';
import { compare, type Sizes } from './subjects.js';

declare const recipe: Promise<typeof PostgresWorker>;

const INSERTS = 100;

/** Runs in the worker, so it can use nothing from this file. */
async function insertRows(count: number): Promise<{ found: number; time: number }> {
  const { db } = await recipe;
  const { rows } = await db.query<{ count: number }>('select count(*) from notes where text = md5(id::text)');
  const found = rows[0]!.count;
  const start = performance.now();
  for (let id = found; id < found + count; id++) {
    await db.query('insert into notes values ($1::integer, md5($1::text))', [id]);
  }
  return { found, time: performance.now() - start };
}

/** PGlite on the recipe of docs/programs.md, and on its own IndexedDB storage. */
export async function comparePostgres({ runs, shrink }: Sizes): Promise<string> {
  const source = fileURLToPath(new URL('./postgres.worker.ts', import.meta.url));
  const inserts = Math.ceil(INSERTS / shrink);
  const { qvfs, own } = await compare({
    routes: { ...(await buildRecipe('db')), ...(await buildModule('own', source)) },
    modules: { qvfs: 'db', own: 'own' },
    runs,
    prepare: (worker) =>
      worker.evaluate(async () => (await recipe).db.exec('create table notes (id integer primary key, text text)')),
    async run(worker, _subject, run) {
      const { found, time } = await worker.evaluate(insertRows, inserts);
      expectEqual(found, run * inserts, 'number of rows from the runs before');
      return { insert: time / inserts };
    },
  });

  const results = table([
    ['PGlite, ms', 'qvfs', '`idb://`', '`idb://` over qvfs'],
    ['One insert, stored', figure(qvfs!.insert), figure(own!.insert), `${figure(own!.insert! / qvfs!.insert!)}×`],
  ]);
  return `${results}\n\nEach figure: ${runCount(runs)} of ${inserts} inserts.`;
}
