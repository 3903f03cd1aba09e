import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build, type Plugin, type Rolldown } from 'vite';
import { projectRoot, sourceAliases } from '../../scripts/entries.js';
import { samplesOf } from '../support/samples.js';

export type Routes = Record<string, string | Uint8Array>;

/** Builds a module as an app would, with the files that it refers to. The module is at `/<name>.js`. */
export async function buildModule(name: string, input: string, plugins: Plugin[] = []): Promise<Routes> {
  const { output } = (await build({
    configFile: false,
    logLevel: 'error',
    publicDir: false,
    resolve: { alias: sourceAliases },
    plugins,
    build: {
      write: false,
      minify: false,
      target: 'es2022',
      modulePreload: false,
      rolldownOptions: {
        input,
        preserveEntrySignatures: 'strict',
        output: { codeSplitting: false, entryFileNames: `${name}.js` },
      },
    },
  })) as Rolldown.RolldownOutput;
  return Object.fromEntries(
    output.map((file) => [`/${file.fileName}`, file.type === 'chunk' ? file.code : file.source]),
  );
}

/** Builds the block of a page that exports `name`. */
export async function buildRecipe(name: string, page = 'docs/programs.md'): Promise<Routes> {
  const exported = new RegExp(`^export (async function|const) ${name}\\b`, 'm');
  const sample = samplesOf(page).find(({ code }) => exported.test(code));
  if (!sample) throw new Error(`No block in ${page} exports ${name}`);
  const input = join(projectRoot, 'docs', `${name}.ts`);
  const fromDocs: Plugin = {
    name: 'recipe',
    resolveId: (id) => (id === input ? id : null),
    load: (id) => (id === input ? sample.code : null),
  };
  return buildModule(name, input, [fromDocs]);
}

/** The files of the `pyodide` package, where the recipe expects them. */
export function pyodideFiles(): Routes {
  const folder = join(projectRoot, 'node_modules/pyodide');
  return Object.fromEntries(readdirSync(folder).map((name) => [`/pyodide/${name}`, readFileSync(join(folder, name))]));
}
