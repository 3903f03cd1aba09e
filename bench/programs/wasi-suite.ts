import * as nodeFs from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { type IFs, WASI } from '@tybys/wasm-util';
import { openIde, serveIde } from '../../tests/programs/ide.js';
import { buildRecipe } from '../../tests/programs/recipes.js';
import { launch } from '../../tests/support/browser.js';
import { table } from '../report.js';

declare const recipe: Promise<{ runWasi(url: string, folder: string, args: string[]): Promise<number> }>;

const MODULE_FOLDERS = ['c', 'rust'].map((language) => `tests/${language}/testsuite/wasm32-wasip1`);

/** One of the suite's modules. It passes by exiting with 0. */
interface Case {
  name: string;
  module: Uint8Array<ArrayBuffer>;
  /** The folder that it gets a copy of as its root. */
  root: string;
}

function fileSystemCases(suite: string): Case[] {
  return MODULE_FOLDERS.flatMap((folder) => {
    const paths = nodeFs.readdirSync(join(suite, folder)).map((name) => resolve(suite, folder, name));
    return paths.flatMap((path) => {
      const root: string | undefined = path.endsWith('.json') && JSON.parse(nodeFs.readFileSync(path, 'utf8')).root;
      if (!root) return [];
      const module = nodeFs.readFileSync(path.replace(/json$/, 'wasm'));
      return { name: basename(path, '.json'), module, root: join(dirname(path), root) };
    });
  });
}

async function passesOnNodeFs({ name, module, root }: Case): Promise<boolean> {
  const [cwd, scratch] = [process.cwd(), nodeFs.mkdtempSync(join(tmpdir(), 'qvfs-wasi-'))];
  // Some modules try paths above their root, and the library lets them.
  const copy = join(scratch, 'above/the/root');
  nodeFs.cpSync(root, copy, { recursive: true });
  // The library follows relative links from the working directory, which in the recipe is the root.
  process.chdir(copy);
  try {
    const output = { print() {}, printErr() {} };
    const fs = nodeFs as unknown as IFs;
    const wasi = new WASI({ args: [name], fs, preopens: { '/': copy }, returnOnExit: true, ...output });
    const { instance } = await WebAssembly.instantiate(module, wasi.getImportObject());
    return !(await wasi.start(instance));
  } catch {
    return false;
  } finally {
    process.chdir(cwd);
    nodeFs.rmSync(scratch, { recursive: true });
  }
}

async function passingInRecipe(cases: Case[]): Promise<string[]> {
  const modules = Object.fromEntries(cases.map(({ name, module }) => [`/${name}.wasm`, module]));
  const site = await serveIde({ ...(await buildRecipe('runWasi')), ...modules });
  const browser = await launch();
  try {
    const { call: editor } = await browser.open(site);
    for (const { name, root } of cases) {
      const paths = nodeFs.readdirSync(root, { recursive: true, encoding: 'utf8' });
      const files = paths.filter((path) => nodeFs.statSync(join(root, path)).isFile());
      const texts = files.map((path) => [`/${name}/${path}`, nodeFs.readFileSync(join(root, path), 'utf8')]);
      await editor.save!(Object.fromEntries(texts));
    }
    await browser.restart();

    const { worker } = await openIde(browser, site, 'runWasi');
    const passing: string[] = [];
    for (const { name } of cases) {
      const running = worker.evaluate(
        async (name) => (await recipe).runWasi(`/${name}.wasm`, `/${name}`, [name]),
        name,
      );
      if ((await running.catch(() => undefined)) === 0) passing.push(name);
    }
    return passing;
  } finally {
    await browser.close();
    await site.stop();
  }
}

/** Runs wasi-testsuite's file system modules through one library: in the recipe, and in Node on a real folder. */
export async function countWasiPasses(suite: string): Promise<string> {
  const cases = fileSystemCases(suite);
  const onQvfs = await passingInRecipe(cases);
  const onNodeFs: string[] = [];
  for (const each of cases) if (await passesOnNodeFs(each)) onNodeFs.push(each.name);

  const only = (these: string[], those: string[]): string =>
    these.flatMap((name) => (those.includes(name) ? [] : `\`${name}\``)).join(', ') || 'none';
  const results = table([
    [`Of ${cases.length} file system modules`, 'Pass', 'Pass only there'],
    ['The recipe, in Chromium on IndexedDB', String(onQvfs.length), only(onQvfs, onNodeFs)],
    ['The same library on `node:fs`', String(onNodeFs.length), only(onNodeFs, onQvfs)],
  ]);
  console.error(
    `Fail in the recipe: ${only(
      cases.map(({ name }) => name),
      onQvfs,
    )}`,
  );
  return `${results}\n\nNode ${process.versions.node}.`;
}
