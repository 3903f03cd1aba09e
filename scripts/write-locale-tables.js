// Writes src/rcc/locale-tables.ts from the numbers recorded from real Qt. Run: node scripts/write-locale-tables.js
import { readFileSync, writeFileSync } from 'node:fs';

const { qt5, qt6 } = JSON.parse(readFileSync(new URL('../tests/fixtures/rcc/locales.json', import.meta.url), 'utf8'));
const LINE_LENGTH = 120;

const byNumber = (table) => Array.from(Object.assign([], table));
const territoriesOf = (qt) => byNumber(qt.territories).map((territory) => territory?.code ?? '');

function languagesOf(qt) {
  const territories = territoriesOf(qt);
  return byNumber(qt.languages).map((language) => {
    if (!language?.defaultTerritory) return '';
    const [first, ...others] = new Set([language.defaultTerritory, ...language.territories]);
    return [language.code, territories[first], ...others.map((number) => territories[number]).sort()].join(' ');
  });
}

/** An array literal with full lines, each led by the number of its first item. */
function arrayOf(items) {
  const lines = [];
  items.forEach((item, number) => {
    const text = ` '${item}',`;
    if (lines.length && lines.at(-1).length + text.length <= LINE_LENGTH) lines.push(lines.pop() + text);
    else lines.push(`  /* ${String(number).padStart(3)} */${text}`);
  });
  return `[\n${lines.join('\n')}\n]`;
}

const table = (name, comment, items) =>
  `/** ${comment} */\n// prettier-ignore\nexport const ${name}: readonly string[] = ${arrayOf(items)};\n`;
const qt6Languages = languagesOf(qt6);
const qt5Languages = languagesOf(qt5).map((row) => (qt6Languages.includes(row) ? row.split(' ')[0] : row));

const parts = [
  `// Written by scripts/write-locale-tables.js from Qt ${qt5.version} and ${qt6.version}.
// An item's index is Qt's number for it. An item is empty where Qt has no locale.\n`,
  table('QT6_LANGUAGES', 'A language, then its default territory, then its other territories.', qt6Languages),
  table('QT6_TERRITORIES', 'ISO 3166 codes, and UN M49 numbers for regions.', territoriesOf(qt6)),
  table('QT5_LANGUAGES', "A language has its territories here only if they differ from Qt 6's.", qt5Languages),
  table('QT5_TERRITORIES', 'The codes of Qt 6 in another order.', territoriesOf(qt5)),
];
writeFileSync(new URL('../src/rcc/locale-tables.ts', import.meta.url), parts.join('\n'));
