import { defineConfig } from 'vitest/config';
import { modulesBuild, scriptTagBuild } from './scripts/builds.js';
import { sourceAliases } from './scripts/entries.js';

const BROWSER_TESTS = 'tests/**/*.browser.test.ts';
const SYSTEM_TESTS = 'tests/**/*.system.test.ts';
const PACKAGE_TESTS = 'tests/package/**/*.system.test.ts';
const withBrowser = { globalSetup: ['tests/support/find-chromium.ts'], testTimeout: 120_000, hookTimeout: 120_000 };

export default defineConfig({
  resolve: { alias: sourceAliases },
  environments: { ssr: { build: modulesBuild }, client: { build: scriptTagBuild } },
  builder: {
    async buildApp(builder) {
      // In this order, because the first empties the folder that the second writes into.
      await builder.build(builder.environments.ssr!);
      await builder.build(builder.environments.client!);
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
          name: 'port',
          include: ['tests/{core,qt}/*.test.ts', 'tests/qt/recorded/recorded.test.ts'],
          exclude: [BROWSER_TESTS, SYSTEM_TESTS, 'tests/core/{arena,rope}.test.ts'],
          setupFiles: ['tests/extensions/port/through-port.setup.ts'],
          testTimeout: 120_000,
        },
      },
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
