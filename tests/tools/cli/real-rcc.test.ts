import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, utimesSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from 'vitest';
import { Bundle, type BundleNode } from '../../../src/rcc/read/bundle.js';
import { sharedDir } from '../../support/shared.js';
import { qvfs } from './support.js';

type Result = { exit: number; stderr?: string; bundle?: string; sameAs?: string };
type Build = { name: string; inputs: string[]; args: string[]; env?: object; results: Record<string, Result> };

/** Files that every rcc refuses, with the warning that we give instead. */
const FORGIVEN: Record<string, RegExp> = {
  'qrc-utf16-declared-utf8': /declares UTF-8 but is read as UTF-16/,
  'qrc-latin1-undeclared': /:3: the text is not UTF-8/,
  'qrc-blank-before-declaration': /before the XML declaration/,
  'qrc-backslash-path': /:3: .*backslashes/,
  'qrc-space-around-name': /:3: .*does not trim/,
  'qrc-newline-around-name': /:3: .*does not trim/,
};

/** Every node, unreachable ones too; of duplicates, the one that Qt reads. */
function contentOf(bytes: Uint8Array, localeNumbering: 'qt5' | 'qt6', withPayloads: boolean) {
  const bundle = new Bundle(bytes, { localeNumbering });
  const nodes: Record<string, object> = {};
  const visit = (node: BundleNode, path: string) => {
    const hex = (read: 'read' | 'stored') => node.type === 'file' && Buffer.from(bundle[read](node)).toString('hex');
    const payload = withPayloads && [node.compression, hex('stored')];
    nodes[`${path} ${node.type} ${node.locale}`] ??= { time: node.mtimeMs, data: hex('read'), payload };
    for (const child of bundle.childrenOf(node)) visit(child, `${path}/${child.name}`);
  };
  visit(bundle.root, ':');
  return { version: bundle.version, nodes };
}

const corpora = [fileURLToPath(new URL('../../fixtures/rcc-builds', import.meta.url))];
if (sharedDir) corpora.push(join(sharedDir, 'rcc/made'));
afterEach(() => void vi.unstubAllEnvs());

describe.each(corpora)('builds recorded from rcc in %s', (corpus) => {
  const { builds, mtimes, defaultMtime } = JSON.parse(readFileSync(join(corpus, 'builds.json'), 'utf8'));
  let sources: string;

  beforeAll(() => {
    sources = join(mkdtempSync(join(tmpdir(), 'qvfs-builds-')), 'src');
    cpSync(join(corpus, 'src'), sources, { recursive: true });
    for (const name of readdirSync(sources, { recursive: true }) as string[]) {
      const time = new Date(mtimes[name] ?? defaultMtime);
      utimesSync(join(sources, name), time, time);
    }
  });
  afterAll(() => rmSync(join(sources, '..'), { recursive: true }));

  test.each(builds as Build[])('$name', ({ name, inputs, args, env, results }) => {
    const variables = { SOURCE_DATE_EPOCH: '', QT_RCC_SOURCE_DATE_OVERRIDE: '', ...env };
    for (const [variable, value] of Object.entries(variables)) vi.stubEnv(variable, value);
    const build = (...more: string[]) =>
      qvfs(['rcc', '--binary', ...args, ...more, ...inputs.map((input) => join(sources, input))]);
    const bundleOf = (result: Result) => readFileSync(join(corpus, result.bundle ?? result.sameAs!));
    const newest = results.qt68!;
    const ours = build();

    if (name in FORGIVEN) {
      expect(newest.exit).toBe(1);
      expect(ours).toMatchObject({ code: 0, stderr: expect.stringMatching(FORGIVEN[name]!) });
      const files = Object.keys(contentOf(ours.bytes, 'qt6', false).nodes).filter((key) => key.endsWith(' file C'));
      const expected = name.includes('around') ? ['/hello.txt'] : ['/sub/inner.txt'];
      if (!/around|backslash/.test(name)) expected.splice(0, 1, '/p/grüß.txt', '/p/sub/inner.txt');
      expect(files.sort()).toEqual(expected.map((path) => `:${path} file C`));
      return;
    }

    expect(ours.code, ours.stderr).toBe(newest.exit);
    if (newest.exit !== 0) {
      expect(ours.stdout).toBe('');
      expect(ours.stderr).toMatch(/^RCC/.test(newest.stderr!) ? /^error: .*\.qrc:\d+: / : /^error: /);
      return;
    }
    if (newest.stderr) expect(ours.stderr).toMatch(/^warning: /);
    const zlibOnly = args.some((arg) => /^(none|zlib|--no-compress|--no-zstd)$/.test(arg));
    expect(contentOf(ours.bytes, 'qt6', zlibOnly)).toEqual(contentOf(bundleOf(newest), 'qt6', zlibOnly));

    // Qt 5 has our default algorithm, so even the stored bytes agree. It ignores `empty`.
    if (results.qt5?.exit === 0 && name !== 'qrc-empty-attribute') {
      const exact = !/zstd|best|mixed/.test(name);
      const forQt5 = build('--locale-numbering', 'qt5').bytes;
      expect(contentOf(forQt5, 'qt5', exact)).toEqual(contentOf(bundleOf(results.qt5), 'qt5', exact));
    }
  });
});
