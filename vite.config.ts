import { defineConfig, type TestProjectInlineConfiguration } from 'vitest/config';
import { modulesBuild, scriptTagBuild } from './scripts/builds.js';
import { sourceAliases } from './scripts/entries.js';

const BROWSER_TESTS = 'tests/**/*.browser.test.ts';
const SYSTEM_TESTS = 'tests/**/*.system.test.ts';
const PACKAGE_TESTS = 'tests/package/**/*.system.test.ts';
const SQLITE_TESTS = 'tests/**/*.sqlite.test.ts';
const withBrowser = { globalSetup: ['tests/support/find-chromium.ts'], testTimeout: 120_000, hookTimeout: 120_000 };

/** Node 20 cannot run these. Asking for them there is an error. */
const sqliteProjects: TestProjectInlineConfiguration[] = [
  { extends: true, test: { name: 'sqlite', include: [SQLITE_TESTS], testTimeout: 60_000, hookTimeout: 60_000 } },
  {
    extends: true,
    test: {
      name: 'on-sqlite',
      include: [
        'tests/{core,qt,programs}/*.test.ts',
        'tests/adapters/{node-fs,zip}/*.test.ts',
        'tests/extensions/{port,versions}/*.test.ts',
      ],
      exclude: [BROWSER_TESTS, SYSTEM_TESTS, '**/{arena,rope,simulation,host,cost*}.test.ts'],
      setupFiles: ['tests/extensions/sqlite/on-sqlite.setup.ts'],
      testTimeout: 120_000,
      hookTimeout: 120_000,
    },
  },
];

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
          exclude: [BROWSER_TESTS, SYSTEM_TESTS, SQLITE_TESTS],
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
      ...(process.getBuiltinModule('node:sqlite') ? sqliteProjects : []),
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
