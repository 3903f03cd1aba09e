import { readFileSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { defineConfig, type Plugin } from 'vitest/config';
import { entries, sourceAliases } from './scripts/entries.js';

const BROWSER_TESTS = 'tests/**/*.browser.test.ts';
const SYSTEM_TESTS = 'tests/**/*.system.test.ts';
const PACKAGE_TESTS = 'tests/package/*.system.test.ts';
const withBrowser = { globalSetup: ['tests/support/find-chromium.ts'], testTimeout: 120_000, hookTimeout: 120_000 };

/** Files below src that go into the package as they are written, which neither tsc nor the bundler would emit. */
const VERBATIM = [
  'tools/vite/client.d.ts',
  'adapters/node-fs/module/index.cjs',
  'adapters/node-fs/module/promises.cjs',
];

const copyVerbatim: Plugin = {
  name: 'copy-verbatim',
  generateBundle() {
    for (const fileName of VERBATIM)
      this.emitFile({ type: 'asset', fileName, source: readFileSync(`src/${fileName}`) });
  },
};

export default defineConfig({
  plugins: [copyVerbatim],
  resolve: { alias: sourceAliases },
  build: {
    target: 'es2022',
    minify: false,
    // A build for the client would turn `new URL(…, import.meta.url)` into an inlined asset.
    ssr: true,
    emitAssets: true,
    lib: { entry: [...Object.values(entries), 'src/tools/cli/main.ts'], formats: ['es'] },
    rolldownOptions: {
      external: (id) => !id.startsWith('.') && !id.startsWith('src/') && !isAbsolute(id),
      // A file for each module lets an app's bundler drop whole modules that it does not use.
      output: { preserveModules: true, preserveModulesRoot: 'src', entryFileNames: '[name].js' },
    },
  },
  test: {
    projects: [
      {
        extends: true,
        test: {
          name: 'unit',
          include: ['tests/**/*.test.ts'],
          exclude: [BROWSER_TESTS, SYSTEM_TESTS],
          testTimeout: 60_000,
          hookTimeout: 60_000,
        },
      },
      { extends: true, test: { name: 'browser', include: [BROWSER_TESTS], ...withBrowser } },
      { extends: true, test: { name: 'system', include: [SYSTEM_TESTS], exclude: [PACKAGE_TESTS], ...withBrowser } },
      {
        extends: true,
        test: {
          name: 'package',
          include: [PACKAGE_TESTS],
          ...withBrowser,
          globalSetup: [...withBrowser.globalSetup, 'tests/package/install.ts'],
        },
      },
    ],
  },
});
