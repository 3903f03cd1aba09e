import { ANY_TERRITORY, FLAG_ZSTD, LANGUAGE_C } from './format.js';
import { QT5_LANGUAGES, QT5_TERRITORIES, QT6_LANGUAGES, QT6_TERRITORIES } from './locale-tables.js';

/** Qt 6 renumbered the languages and territories, and a bundle does not say which numbers it uses. */
export type LocaleNumbering = 'qt5' | 'qt6';

interface LocaleTable {
  /** Codes by number; empty where Qt has no locale. */
  languages: string[];
  territories: readonly string[];
  /** The territories that Qt knows each language in, the default one first. */
  spokenIn: Map<string, string[]>;
}

const tables: Partial<Record<LocaleNumbering, LocaleTable>> = {};

function parseTable(numbering: LocaleNumbering): LocaleTable {
  const qt6 = QT6_LANGUAGES.map(parseLanguage);
  const languages = numbering === 'qt6' ? qt6 : QT5_LANGUAGES.map(parseLanguage);
  return {
    languages: languages.map(([code]) => code),
    territories: numbering === 'qt6' ? QT6_TERRITORIES : QT5_TERRITORIES,
    spokenIn: new Map([...qt6, ...languages.filter(([, territories]) => territories.length)]),
  };
}

function parseLanguage(row: string): [language: string, territories: string[]] {
  const [language = '', ...territories] = row.split(' ');
  return [language, territories];
}

function tableOf(numbering: LocaleNumbering): LocaleTable {
  return (tables[numbering] ??= parseTable(numbering));
}

/** The engine knows old and three-letter codes, such as `iw` and `deu`, and where a script is at home. */
function likely(tag: string): Intl.Locale {
  return new Intl.Locale(tag).maximize();
}

/** Qt's code for a language. `und`, for an undetermined one, stays as it is: the engine would make it English. */
function currentCode(code: string, known: string[]): string {
  if (code === 'no') return 'nb';
  return known.includes(code) || code === 'und' ? code : likely(code).language;
}

/** The browser's language, such as `de-CH`; `C` where there is none. */
export function systemLocale(): string {
  return (globalThis.navigator as Navigator | undefined)?.language ?? 'C';
}

/** Reads a locale's name as QLocale does: `de` and `de-JP` give `de_DE`, `zh-Hant` `zh_TW`, and an unknown language `C`. */
export function completeLocale(name: string, numbering: LocaleNumbering = 'qt6'): string {
  const parts = /^([a-z]{2,3})(?:_([a-z]{4}))?(?:_([a-z\d]*))?(?:[_.@]|$)/.exec(
    name.toLowerCase().replaceAll('-', '_'),
  );
  if (!parts) return 'C';
  const { languages, spokenIn } = tableOf(numbering);
  const [, code = '', script, territory = ''] = parts;
  const language = currentCode(code, languages);
  if (!languages.includes(language)) return 'C';
  const known = spokenIn.get(language)!;
  // Chinese in the other script is not what these territories have, so the script decides.
  const asked = /hant(cn|sg)|hanstw/.test(script + territory) ? '' : territory.toUpperCase();
  const wishes = [asked, script && likely(`${language}-${script}`).region];
  return `${language}_${wishes.find((wish) => known.includes(wish!)) ?? known[0]}`;
}

/** The name for a node's locale field, `territory << 16 | language`; empty if its numbers are unknown. */
export function localeName(field: number, numbering: LocaleNumbering): string {
  if (field === LANGUAGE_C) return 'C';
  const { languages, territories } = tableOf(numbering);
  const language = languages[field & 0xffff];
  if (!language) return '';
  if (field >>> 16 === ANY_TERRITORY) return language;
  const territory = territories[field >>> 16];
  return territory ? `${language}_${territory}` : '';
}

/** The numbers that rcc stores for a `lang` attribute; undefined where rcc would silently take C for an unknown language. */
export function localeNumbers(
  lang: string,
  numbering: LocaleNumbering,
): { language: number; territory: number } | undefined {
  if (/^(c|posix|)([.@].*)?$/i.test(lang)) return { language: LANGUAGE_C, territory: ANY_TERRITORY };
  const [language = '', territory] = completeLocale(lang, numbering).split('_');
  if (!territory) return undefined;
  const { languages, territories } = tableOf(numbering);
  return {
    language: languages.indexOf(language),
    territory: lang.length === 2 ? ANY_TERRITORY : territories.indexOf(territory),
  };
}

/** Whose numbers these locale fields are, given the format version and all nodes' flags; undefined if it cannot be told. */
export function guessNumbering(fields: number[], version: number, flags: number): LocaleNumbering | undefined {
  // rcc writes only pairs that Qt knows, and leaves out the territory only after two letters, of which `tl` means `fil`.
  const written = (numbering: LocaleNumbering): number =>
    fields.filter((field) => {
      const [language = '', territory] = localeName(field, numbering).split('_');
      return territory ? tableOf(numbering).spokenIn.get(language)?.includes(territory) : /^(..|fil)$/.test(language);
    }).length;
  const lead = written('qt6') - written('qt5');
  if (lead < 0) return 'qt5';
  if (lead || !fields.length || flags & FLAG_ZSTD) return 'qt6';
  // An old format suggests an old Qt, but a new one can write it too: a common language outweighs the hint.
  const isCommon = (field: number): boolean => /^(de|en|es|fr|it|ja|ko|nl|pl|pt|ru|zh)/.test(localeName(field, 'qt6'));
  return version < 3 && !fields.some(isCommon) ? 'qt5' : undefined;
}
