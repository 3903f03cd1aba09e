import { createRequire } from 'node:module';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, type Plugin, type Rolldown } from 'vite';
import { projectRoot, sourceAliases } from '../../scripts/entries.js';

export type Minifier = 'oxc' | 'terser' | 'esbuild';

export interface BuildOptions {
  /** Default: Vite's own, or none with `QVFS_MINIFY=0`, for readable stack traces. */
  minifier?: Minifier;
  /** A project that has the package installed. Its built modules then stand in for the sources. */
  app?: string;
}

/** The package has a module for each source file. */
function fromInstalledPackage(app: string): Plugin {
  const dist = join(createRequire(join(app, 'package.json')).resolve('qvfs/package.json'), '../dist');
  return {
    name: 'from-installed-package',
    enforce: 'pre',
    async resolveId(source, importer) {
      const path = relative(join(projectRoot, 'src'), (await this.resolve(source, importer))?.id ?? projectRoot);
      return /^[^.].*\.ts$/.test(path) ? this.resolve(join(dist, path.replace(/ts$/, 'js'))) : null;
    },
  };
}

/** Bundles a TypeScript module and all it imports into one ES module for the browser, as a production build does. */
export async function bundle(module: URL, { minifier, app }: BuildOptions = {}): Promise<string> {
  const { output } = (await build({
    configFile: false,
    logLevel: 'error',
    publicDir: false,
    resolve: { alias: sourceAliases },
    plugins: app ? [fromInstalledPackage(app)] : [],
    build: {
      write: false,
      minify: minifier ?? process.env.QVFS_MINIFY !== '0',
      target: 'es2022',
      modulePreload: false,
      rolldownOptions: {
        input: fileURLToPath(module),
        preserveEntrySignatures: 'strict',
        output: { codeSplitting: false },
      },
    },
  })) as Rolldown.RolldownOutput;
  const [{ code, moduleIds }] = output;
  const source = app && moduleIds.find((id) => id.startsWith(join(projectRoot, 'src')));
  if (source) throw new Error(`${source} was bundled in the place of the installed package`);
  return code;
}
