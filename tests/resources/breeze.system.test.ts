import { expect, test } from 'vitest';
import { manifests } from '../fixtures/rcc/breeze-icon-theme-rcc.json';
import { checkBundle } from '../fixtures/rcc/check.mjs';
import { freshQt, readBytes } from './fixtures.js';

test.each(manifests)("Debian's $bundle reads as in Qt", async (manifest) => {
  const { checked, failures } = await checkBundle(await freshQt(), readBytes(`/${manifest.bundle}`), manifest);
  expect(failures).toEqual([]);
  expect(checked).toBeGreaterThan(100);
});
