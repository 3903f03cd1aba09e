import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { publint } from 'publint';
import { formatMessage } from 'publint/utils';
import { afterAll, beforeAll, describe, expect, inject, onTestFinished, test } from 'vitest';
import { entries, projectRoot } from '../../scripts/entries.js';
import { launch, serve, type Site } from '../support/browser.js';
import type * as Page from './app/page.js';
import { createApp, gitUrl, run } from './install.js';

const allEntries = Object.keys(entries);
const browserEntries = allEntries.filter((entry) => entry !== 'qvfs/vite');
const icon = readFileSync(join(projectRoot, 'tests/fixtures/package/icons/save.svg'), 'utf8');

test('publint has nothing to say about the tarball', async () => {
  const tarball = new Uint8Array(readFileSync(inject('tarball'))).buffer;
  const { messages, pkg } = await publint({ pack: { tarball }, level: 'warning' });
  expect(messages.map((message) => formatMessage(message, pkg))).toEqual([]);
});

describe.each([
  ['the tarball', async () => inject('app')],
  ['a git URL', () => createApp(`${inject('app')}-from-git`, gitUrl)],
])('installed from %s', (_, install) => {
  let app: string;
  let site: Site;

  beforeAll(async () => {
    app = await install();
    await run(app, 'npx', 'vite', 'build');
    site = await serve({ folder: join(app, 'dist') });
  }, 300_000);
  afterAll(() => site?.stop());

  /** Type-checks the sample app, and our declarations too, with an import of each entry. */
  function typeCheck(names: string[], compilerOptions: object): Promise<string> {
    writeFileSync(join(app, 'entries.ts'), names.map((name, i) => `export * as entry${i} from '${name}';\n`).join(''));
    const base = { strict: true, noEmit: true, target: 'es2022', skipDefaultLibCheck: true };
    const config = { compilerOptions: { ...base, ...compilerOptions }, files: ['entries.ts', 'page.ts'] };
    writeFileSync(join(app, 'tsconfig.json'), JSON.stringify(config));
    return run(app, 'npx', 'tsc');
  }

  test("its types hold in a browser project, without Node's types", async () => {
    expect(
      await typeCheck(browserEntries, { module: 'esnext', moduleResolution: 'bundler', types: ['qvfs/vite/client'] }),
    ).toBe('');
  });

  test('its types hold in a Node project', async () => {
    expect(await typeCheck(allEntries, { module: 'nodenext', types: ['node'], skipLibCheck: true })).toBe('');
  });

  test('every entry loads in plain Node and touches no browser global', async () => {
    const { exportCounts, touched } = JSON.parse(await run(app, 'node', 'import-in-node.js', ...allEntries));
    expect(exportCounts).not.toContain(0);
    expect(touched).toEqual([]);
  });

  test('the command lists a bundle', async () => {
    expect(await run(app, 'npx', '--no', 'qvfs', 'ls', 'public/assets/icons.rcc')).toContain('icons/save.svg');
  });

  test.each(['inPage', 'inWorker'] as const)(
    'the main job runs %s and its file outlives the browser',
    async (where) => {
      const browser = await launch();
      onTestFinished(() => browser.close());

      const tab = await browser.open<typeof Page>(site);
      expect(await tab.call[where]('work')).toEqual({ made: true, names: ['a.md'], size: 4, registered: true, icon });
      expect(tab.errors).toEqual([]);

      await browser.restart();
      const { call } = await browser.open<typeof Page>(site);
      expect(await call[where]('readBack')).toBe('# hi');
    },
  );
});
