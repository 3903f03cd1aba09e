// The two forms in which the package ships its code.

import { readFileSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { normalizePath, type BuildEnvironmentOptions, type Plugin } from 'vite';
import { entries, projectRoot } from './entries.js';

const NODE_ENTRIES = ['qvfs/sqlite', 'qvfs/vite'];

/** The entries that run in a browser, each with its file in dist/browser. */
export const scriptTagFiles: Record<string, string> = Object.fromEntries(
  Object.entries(entries)
    .filter(([name]) => !NODE_ENTRIES.includes(name))
    .map(([name]) => [name, `${name.replace('qvfs/', '')}.js`]),
);

/** Files below src that go into the package as they are written, which neither tsc nor the bundler would emit. */
const VERBATIM = [
  'tools/vite/client.d.ts',
  'adapters/node-fs/module/constants.cjs',
  'adapters/node-fs/module/index.cjs',
  'adapters/node-fs/module/promises.cjs',
];

const copyVerbatim: Plugin = {
  name: 'copy-verbatim',
  generateBundle() {
    for (const fileName of VERBATIM) {
      this.emitFile({ type: 'asset', fileName, source: readFileSync(`src/${fileName}`) });
    }
  },
};

/** For bundlers and Node. A file for each module lets an app's bundler drop whole modules that it does not use. */
export const modulesBuild: BuildEnvironmentOptions = {
  target: 'es2022',
  minify: false,
  emitAssets: true,
  lib: { entry: [...Object.values(entries), 'src/tools/cli/main.ts'], formats: ['es'] },
  rolldownOptions: {
    plugins: [copyVerbatim],
    // An app's minifier leaves most named numbers as variables.
    optimization: { inlineConst: { mode: 'all', pass: 2 } },
    external: (id) => !id.startsWith('.') && !id.startsWith('src/') && !isAbsolute(id),
    output: {
      preserveModules: true,
      preserveModulesRoot: 'src',
      // Scripts run the command by its path, so that does not follow the sources' folders.
      entryFileNames: ({ name }) => (name === 'tools/cli/main' ? 'cli/main.js' : '[name].js'),
    },
  },
};

/** For a page without a bundler: minified, with the dependencies inside. */
export const scriptTagBuild: BuildEnvironmentOptions = {
  target: 'es2022',
  outDir: 'dist/browser',
  modulePreload: false,
  license: { fileName: 'LICENSES.md' },
  rolldownOptions: {
    input: Object.fromEntries(
      Object.entries(scriptTagFiles).map(([name, file]) => [file.replace(/\.js$/, ''), entries[name]!]),
    ),
    preserveEntrySignatures: 'strict',
    output: {
      entryFileNames: '[name].js',
      chunkFileNames: '[name]-[hash].js',
      // Every module exists once, so all entries see the same mounts, resources and `FsError`.
      codeSplitting: {
        groups: [
          { name: 'main', test: (id) => normalizePath(id) === normalizePath(projectRoot + entries.qvfs!) },
          // It has several entries and is large, so the others would pay for it in `shared`.
          { name: 'node-fs', test: /adapters[\\/]node-fs[\\/](?!module)/ },
          { name: 'node-fs-module', test: /adapters[\\/]node-fs[\\/]module/ },
          { name: 'shared', minShareCount: 2 },
        ],
      },
    },
  },
};
