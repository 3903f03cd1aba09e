import { expect, test } from 'vitest';
import { peersTable } from '../../bench/small-files.js';
import { replaceSection } from '../../bench/report.js';
import { medians } from '../../bench/session.js';

const lastRow = (text: string) => text.split('\n').at(-1);

test('a median is taken for each figure', () => {
  expect(medians([{ a: 100 }, { a: 9 }, { a: 20 }])).toEqual({ a: 20 });
  expect(medians([{ a: 1 }, { a: 4 }])).toEqual({ a: 2.5 });
});

test('ratios are to the faster peer and the floor', () => {
  const results = {
    qvfs: { stat: 100 },
    'lightning-fs': { stat: 2400 },
    zenfs: { stat: 80 },
    indexeddb: { stat: 50 },
  };
  expect(lastRow(peersTable(['stat'], results))).toContain('| 100 | 2,400 | 80 | 50 | 0.8× | 2× |');
});

test('a ratio to what was not measured stays empty', () => {
  expect(lastRow(peersTable(['stat'], { qvfs: { stat: 1 } }))).toContain('| 1 |  |  |');
});

test('only the marked section of the page is replaced', () => {
  const page = 'a\n<!-- bench:x -->\nold\n<!-- /bench:x -->\nb';
  expect(replaceSection(page, 'x', 'new')).toBe('a\n<!-- bench:x -->\n\nnew\n\n<!-- /bench:x -->\nb');
  expect(() => replaceSection(page, 'y', 'new')).toThrow('lacks the markers');
});
