import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { unzipSync } from 'fflate';
import { expect, onTestFinished, test } from 'vitest';
import { publish } from '../../../../src/tools/publish/publish.js';
import { newBrowser } from '../../../programs/new-browser.js';
import { buildRecipe, pyodideFiles } from '../../../programs/recipes.js';
import { startWorker, WORKER_ROUTE } from '../../../programs/worker.js';
import { serve } from '../../../support/browser.js';
import { scratch } from '../../../tools/cli/support.js';

declare const recipe: Promise<{ runPython(code: string): Promise<unknown> }>;

/** Imports some packages, and lists the files that this has opened. */
const PROGRAM = `
  import json, sys
  before = set(sys.modules)
  sys.path.insert(0, '/site-packages')
  import tomllib, xml.dom.minidom, email.message
  answer = tomllib.loads('a = 6')['a'] * int(xml.dom.minidom.parseString('<b>7</b>').firstChild.firstChild.data)
  files = [getattr(module, '__file__', None) or '' for name, module in sys.modules.items() if name not in before]
  json.dumps([answer, [file for file in files if file.startswith('/site-packages/')]])
`;

test('Pyodide imports from a published site-packages, fetches only pieces of what it opens, and then needs none', async () => {
  const [source, folder, python] = [scratch(), scratch(), pyodideFiles()];
  // Python's own library stands in for the packages.
  const library = Object.entries(unzipSync(python['/pyodide/python_stdlib.zip'] as Uint8Array));
  for (const [path, bytes] of library.filter(([path]) => !path.endsWith('/'))) {
    mkdirSync(dirname(join(source, path)), { recursive: true });
    writeFileSync(join(source, path), bytes);
  }
  publish(source, join(folder, 'site-packages'), { onWarning: console.warn });
  const routes = {
    ...python,
    ...WORKER_ROUTE,
    ...(await buildRecipe('runPython', 'docs/remote.md')),
    '/': '<!doctype html>',
  };
  const [site, browser] = await Promise.all([serve({ routes, folder }), newBrowser()]);
  onTestFinished(() => site.stop());

  async function visit() {
    const worker = await startWorker((await browser.open(site)).page, 'runPython');
    const result = await worker.evaluate(async (code) => (await recipe).runPython(code), PROGRAM);
    const [answer, opened] = JSON.parse(result as string) as [number, string[]];
    return { answer, opened, fetched: site.requests.splice(0).filter((path) => path.includes('/pieces/')), worker };
  }
  const sizeOf = (paths: string[], top: string) =>
    paths.reduce((sum, path) => sum + readFileSync(join(top, path)).length, 0);

  const { answer, opened, fetched } = await visit();
  const names = opened.map((path) => path.replace('/site-packages', ''));
  const index = JSON.parse(readFileSync(join(folder, 'site-packages/index.json'), 'utf8'));
  const needed = index.entries
    .filter(([path, , piece]: string[]) => names.includes(path!) && piece !== undefined)
    .map((row: number[]) => index.pieces[row[2]!][0]);
  expect([answer, names]).toEqual([42, expect.arrayContaining(['/tomllib/_parser.py', '/xml/dom/minidom.py'])]);
  expect(fetched.map((path) => /(\w+)\.bin$/.exec(path)![1]).sort()).toEqual([...new Set(needed)].sort());
  const all = library.reduce((sum, [, bytes]) => sum + bytes.length, 0);
  console.log(
    `Of ${all} bytes, it opened ${sizeOf(names, source)} in ${names.length} files, and fetched ${sizeOf(fetched, folder)} in ${fetched.length} pieces.`,
  );

  await browser.restart();
  expect(await visit()).toMatchObject({ answer: 42, fetched: [] });
});
