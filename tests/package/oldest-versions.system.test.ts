import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, inject, test } from 'vitest';
import { scriptTagFiles } from '../../scripts/builds.js';
import { entries, projectRoot } from '../../scripts/entries.js';
import { tableOf } from '../support/samples.js';
import { scratch } from '../tools/cli/support.js';
import { run } from './install.js';
import { featuresOf } from './platform-features.js';

const DATA = '@mdn/browser-compat-data';
const claims = tableOf('docs/compatibility.md', 'Oldest versions');
const optional = tableOf('docs/compatibility.md', 'Newer features').flatMap((row) => row.Feature!.match(/[\w.]+/g)!);

type Statement = { version_added: string | false; flags?: unknown; prefix?: string; alternative_name?: string };
type Features = { [name: string]: Features } & { __compat?: { support: Record<string, Statement | Statement[]> } };

/** Each feature of the data, by its name, with the first version of an engine that has it without a flag or prefix. */
function* versionsIn(node: Features, engine: string, name: string): Generator<[string, number]> {
  const statements = [node.__compat?.support[engine] ?? []].flat();
  const usable = statements.filter((it) => !it.flags && !it.prefix && !it.alternative_name);
  const versions = usable.map(({ version_added }) => parseFloat(String(version_added).replace('≤', '')) || Infinity);
  if (node.__compat) yield [name, Math.min(...versions)];
  for (const key of Object.keys(node)) if (key !== '__compat') yield* versionsIn(node[key]!, engine, `${name}.${key}`);
}

test("the manual's oldest versions are those that the built code needs", async () => {
  const folder = scratch({ 'package.json': '{}' });
  await run(folder, 'npm', 'install', '--prefer-offline', '--no-audit', `${DATA}@8.1.9`);
  const data = JSON.parse(readFileSync(join(folder, 'node_modules', DATA, 'data.json'), 'utf8'));
  const engines = claims.map((claim) => {
    const engine = claim.Engine!.toLowerCase();
    const all = ['api', 'javascript'].flatMap((area) => [...versionsIn(data[area], engine, area)]);
    return { claim, recent: all.filter(([, version]) => version >= Number(claim['Oldest version'])) };
  });

  const dist = join(inject('app'), 'node_modules/qvfs/dist/browser');
  const built = readdirSync(dist, { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.js'));
  const names = engines.flatMap(({ recent }) => recent.map(([name]) => name.replace(/^.*\.|_static$/g, '')));
  const used = featuresOf(
    built.map((name) => join(dist, name)),
    Object.keys(scriptTagFiles).map((name) => projectRoot + entries[name]),
    new Set(names),
  );

  for (const { claim, recent } of engines) {
    const needed = recent.filter(
      ([name]) => used.has(name) && !optional.some((each) => `${name}.`.includes(`.${each}.`)),
    );
    const oldest = Number(claim['Oldest version']);
    expect
      .soft(
        needed.filter(([, version]) => version > oldest),
        claim.Engine,
      )
      .toEqual([]);
    expect.soft(needed, claim.Engine).not.toEqual([]);
  }
});
