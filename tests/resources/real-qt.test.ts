import { describe, expect, test } from 'vitest';
import { checkBehaviour, checkBundle } from '../fixtures/rcc/check.mjs';
import { sharedDir } from '../support/shared.js';
import { corpus, filesIn, freshQt, readBytes, readJson } from './fixtures.js';

/** Qt names entries in `children()` that no path can reach. We leave them out, so that no walk follows `..`. */
const UNREACHABLE = {
  'qrc-blank-alias.qt6.json': [':/p QResource.children'],
  'qrc-dot-prefix.qt6.json': [':/ QResource.children', ':/x QResource.children'],
};

describe.each(['made/bundles', 'made/edited', ...(sharedDir ? ['public'] : [])])('%s', (folder) => {
  test.each(filesIn(`${corpus}/${folder}`, '.json'))('%s reads as in Qt', async (name) => {
    const qt = await freshQt();
    const manifest = readJson(`${corpus}/${folder}/${name}`);
    const bytes = readBytes(`${corpus}/${folder}/${name.replace(/(\.read-by-qt5)?\.json$/, '.rcc')}`);
    // Each manifest says what one Qt saw, and each Qt knows only its own numbers.
    const localeNumbering = name.includes('read-by-qt5') ? 'qt5' : 'qt6';
    const register = (data) => qt.QResource.registerResourceData(data, '', { localeNumbering });
    const { checked, failures } = await checkBundle(qt, bytes, manifest, { register });
    expect(failures.map(({ where }) => where.replace(`${manifest.bundle} `, ''))).toEqual(UNREACHABLE[name] ?? []);
    expect(checked).toBeGreaterThan(1);
  });
});

test('registration, paths and locales behave as in Qt', async () => {
  const openWorld = async () => {
    const qt = await freshQt();
    return { qt, tmp: '/tmp', setDefaultLocale: qt.QLocale.setDefault, close: () => qt.fs.close() };
  };
  const scenarios = readJson(`${corpus}/behaviour.json`);
  const result = await checkBehaviour(openWorld, scenarios, (path) => readBytes(`${corpus}/${path}`));
  expect(result.failures).toEqual([]);
  expect(result.skipped).toEqual([]);
  expect(result.checked).toBeGreaterThan(1000);
  expect(result.quirks.map(({ quirk }) => quirk)).toContain(
    'a bundle with a mapRoot also answers at its unmapped paths',
  );
});
