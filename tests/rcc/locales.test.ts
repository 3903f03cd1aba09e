import { describe, expect, test, vi } from 'vitest';
import { completeLocale, localeName, localeNumbers } from '../../src/rcc/locales.js';
import { readRcc } from '../../src/rcc/read/read-rcc.js';
import recorded from '../fixtures/rcc/locales.json';
import { flat } from '../resources/craft.js';
import { bundle } from '../resources/fixtures.js';

describe.each(['qt5', 'qt6'])('%s', (numbering) => {
  const { languages, territories } = recorded[numbering];

  test('the tables give every language in every territory as recorded', () => {
    const known = Object.entries(languages).filter(([, { defaultTerritory }]) => defaultTerritory);
    const places = Object.entries(territories).filter(([, { code }]) => code);
    const wrong = known.flatMap(([language, { code, territories: spokenIn, defaultTerritory }]) =>
      places.flatMap(([place, { code: placeCode }]) => {
        const name = `${code}_${placeCode}`;
        const got = localeNumbers(name, numbering);
        const territory = spokenIn.includes(+place) ? +place : defaultTerritory;
        const same = got.language === +language && got.territory === territory;
        return same && localeName((+place << 16) | +language, numbering) === name ? [] : [name];
      }),
    );
    expect(known.length).toBeGreaterThan(250);
    expect(wrong).toEqual([]);
  });

  test('`lang` is completed as rcc does it', () => {
    const { entries } = readRcc(bundle(`locale-spellings.${numbering}`), { localeNumbering: numbering });
    expect(entries).toHaveLength(14);
    for (const { path, locale } of entries) {
      const { language, territory } = localeNumbers(path.replace(/^\/as-(blank)?/, ''), numbering) ?? { language: 1 };
      expect([path, localeName((territory << 16) | language, numbering)]).toEqual([path, locale]);
    }
  });
});

test.each(
  Object.entries({
    iw: 'he_IL',
    tl: 'fil_PH',
    deu: 'de_DE',
    no_NO: 'nb_NO',
    'zh-Hant-CN': 'zh_TW',
    'zh-Hans-TW': 'zh_CN',
    'zh-Hans-HK': 'zh_HK',
    'sr-Latn-ME': 'sr_ME',
    pa_Arab: 'pa_PK',
    'de-CH-1996': 'de_CH',
    'ca-ES-valencia': 'ca_ES',
    'de_CH@euro': 'de_CH',
    de_: 'de_DE',
    und: 'C',
    akk: 'C',
    POSIX: 'C',
    '': 'C',
  }),
)('QLocale reads %j as %s', (name, completed) => {
  expect(completeLocale(name)).toBe(completed);
});

describe('the numbering is found', () => {
  const GERMAN = { qt5: 42, qt6: 94 };
  test.each([
    ['from territories', bundle('locale-territory.qt5'), 'qt5', 0],
    ['from territories', bundle('locale-territory.qt6'), 'qt6', 0],
    ['from languages that rcc never stores alone', bundle('locale-language.qt5'), 'qt5', 0],
    ['or guessed, where both readings are languages', bundle('locale-language.qt6'), 'qt6', 1],
    ['from our own mark', Buffer.concat([bundle('locale-de-only.qt5'), Buffer.from('qvfs:qt5')]), 'qt5', 0],
    ['from zstd', flat([{ name: 'a', locale: GERMAN.qt6, flags: 4 }]), 'qt6', 0],
    ['from an old format', flat([{ name: 'a', locale: GERMAN.qt5 }], 1), 'qt5', 0],
    ['but not from an old format against the odds', flat([{ name: 'a', locale: GERMAN.qt6 }], 2), 'qt6', 1],
    ['or guessed', bundle('locale-de-only.qt5'), 'qt6', 1],
    ['or not needed', bundle('v1-zlib.qt6'), 'qt6', 0],
  ])('%s (%#)', (_, bytes, numbering, warnings) => {
    const onWarning = vi.fn();
    expect(readRcc(bytes, { onWarning }).localeNumbering).toBe(numbering);
    expect(onWarning).toHaveBeenCalledTimes(warnings);
  });
});
