// Writes src/rcc/locale-tables.ts from the numbers recorded from real Qt. Run: node scripts/pack-locales.js
import { readFileSync, writeFileSync } from 'node:fs';
import { format, resolveConfig } from 'prettier';

const { qt5, qt6 } = JSON.parse(readFileSync(new URL('../tests/fixtures/rcc/locales.json', import.meta.url), 'utf8'));
const target = new URL('../src/rcc/locale-tables.ts', import.meta.url);

// Lower case throughout, which gzips best beside code. `qq` is a number that has no code.
const LETTERS = { '001': 'qx', 150: 'qy', 419: 'qz', '': 'qq' };
const packTerritory = (code) => LETTERS[code ?? ''] ?? code.toLowerCase();
const byNumber = (table) => Array.from(Object.assign([], table));
const territoryList = (qt) => byNumber(qt.territories).map((territory) => packTerritory(territory?.code));

/** By number, each language that Qt has locales for, with its territories. The default is first. */
function languageList(qt) {
  const territories = territoryList(qt);
  return byNumber(qt.languages).map((language) => {
    if (!language?.defaultTerritory) return { code: '', spokenIn: [] };
    const numbers = new Set([language.defaultTerritory, ...language.territories]);
    return { code: language.code, spokenIn: [...numbers].map((number) => territories[number]) };
  });
}

const languages = languageList(qt6);
const changes = languageList(qt5).flatMap(({ code, spokenIn }) => {
  const later = languages.find((language) => language.code === code)?.spokenIn ?? [];
  const differing = [...spokenIn, ...later].filter((it) => spokenIn.includes(it) !== later.includes(it));
  return differing.length || spokenIn[0] !== later[0] ? [code + spokenIn[0] + differing.join('')] : [];
});

const source = `// Written by scripts/pack-locales.js from Qt ${qt5.version} and ${qt6.version}. locales.ts unpacks it.

/** Qt 6's languages by number, each followed by its territories. */
export const LANGUAGES: string = '${languages.map(({ code, spokenIn }) => code + spokenIn.join(''))}';
/** Qt 6's territories by number. */
export const TERRITORIES: string = '${territoryList(qt6).join('')}';
/** Qt 5's languages by number. */
export const QT5_LANGUAGES: string = '${languageList(qt5).map(({ code }) => code)}';
/** Qt 5's territories by number. */
export const QT5_TERRITORIES: string = '${territoryList(qt5).join('')}';
/** The languages whose territories differ in Qt 5. */
export const QT5_CHANGES: string = '${changes}';
`;
writeFileSync(target, await format(source, { ...(await resolveConfig(target)), parser: 'typescript' }));
