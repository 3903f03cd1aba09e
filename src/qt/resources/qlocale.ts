import { completeLocale, systemLocale } from '../../rcc/locales.js';
import { contextOf } from '../binding/context.js';

/** A language and a territory, which choose among a resource's variants. For formatting, give `bcp47Name` to `Intl`. */
export class QLocale {
  readonly #name: string;

  /** Completes a name as Qt does: `de` is `de_DE`, and an unknown language is `C`. Without one, the default locale. */
  constructor(name: string | QLocale = contextOf(new.target).locale ?? systemLocale()) {
    this.#name = completeLocale(String(name));
  }

  /** Sets the locale of QFile, QFileInfo, QDir and every QResource made from now on. It starts as the browser's language. */
  static setDefault(locale: string | QLocale): void {
    contextOf(this).locale = String(locale);
  }

  /** The browser's language, whatever the default is; `C` where there is no browser. */
  static system(): QLocale {
    return new QLocale(systemLocale());
  }

  /** The locale of the files that have no `lang`. */
  static c(): QLocale {
    return new QLocale('C');
  }

  /** Such as `de_CH`, or `C`. */
  name(): string {
    return this.#name;
  }

  /** The shortest language tag that means the same, such as `de` or `de-CH`; `en` for C. */
  bcp47Name(): string {
    const [language = '', territory] = this.#name.split('_');
    return !territory ? 'en' : completeLocale(language) === this.#name ? language : `${language}-${territory}`;
  }

  /** Whether both have the same language and territory. */
  equals(other: string | QLocale): boolean {
    return this.#name === completeLocale(String(other));
  }

  /** The same as `name`. */
  toString(): string {
    return this.#name;
  }
}
