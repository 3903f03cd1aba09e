import { copyFileSync, readFileSync } from 'node:fs';
import { readMemo } from 'qvfs';
import { versionsOf } from 'qvfs/versions';
import { expect, test } from 'vitest';
import { dump, hash, noise } from '../../storage/helpers.js';
import { mountAt, newPath, query } from './helpers.js';

const fixture = (name: string) => new URL(`../../fixtures/storage/${name}`, import.meta.url);

function copyOfFixture() {
  const path = newPath();
  copyFileSync(fixture('format-3.sqlite'), path);
  return path;
}

async function expectWhole(path: string) {
  const fs = await mountAt(path, { readOnly: true });
  expect(await dump(fs)).toEqual(JSON.parse(readFileSync(fixture('format-3.sqlite.tree.json'), 'utf8')));
  expect(hash(fs.readFileSync('/home/user/in a shrunk pack'))).toBe(hash(noise(70_000, 2)));
  const versions = versionsOf(fs, '/home/user');
  const first = await versions.open((await versions.list())[0]!.id);
  const memo = new TextDecoder().decode(await readMemo(fs, 'key'));
  expect([await first.readText('/ä.txt'), memo, await fs.check()]).toEqual(['first', 'remembered', []]);
  expect(await (await mountAt(path, { readOnly: true }, 'second "one"')).readText('/a')).toBe('another file system');
}

test('the stored format 3 opens whole, and stays so through checkpoints and compaction', async () => {
  const path = copyOfFixture();
  await expectWhole(path);
  const fs = await mountAt(path);
  for (let count = 0; count < 600; count++) await fs.writeFile(`/churn/${count}`, `${count}`, { recursive: true });
  fs.remove('/churn', { recursive: true });
  await fs.compact();
  await fs.close();
  await expectWhole(path);
});

test('a new database has the schema and the settings of the fixture', async () => {
  const path = newPath();
  for (const name of ['app', 'second']) await (await mountAt(path, {}, name)).close();
  const pragmas = ['application_id', 'user_version', 'page_size', 'auto_vacuum', 'journal_mode'];
  const queries = ['SELECT sql FROM sqlite_schema ORDER BY name', ...pragmas.map((name) => `PRAGMA ${name}`)];
  const describe = (path: string) => queries.map((sql) => query(path, sql));
  expect(describe(path)).toEqual(describe(copyOfFixture()));
});
