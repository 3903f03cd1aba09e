import { asBytes } from '../../../common/bytes.js';
import { MAX_NAME_BYTES } from '../../../common/path-limits.js';
import { climbs } from '../format.js';

/** With the `u` flag, the halves of a whole pair do not match. */
const LONE_SURROGATES = /[\ud800-\udfff]/gu;

/** Text that UTF-8 can hold: half of a surrogate pair, as left by cutting an emoji in two, becomes `_`. */
export function wellFormed(text: string): string {
  return text.replace(LONE_SURROGATES, '_');
}

/** The name as a zip can hold it. One such as `..\a` would lead outside the destination on Windows. */
function storable(name: string): string {
  return wellFormed(climbs(name) ? name.replaceAll('\\', '_') : name);
}

/** Chooses the names that the items of one folder have in the archive. No two are the same. */
export class FolderNames {
  readonly #taken: Set<string>;
  #lastNumber = 1;

  constructor(names: string[]) {
    this.#taken = new Set(names);
  }

  /** An item's own name, unless a zip cannot hold it. */
  nameFor(name: string): string {
    const wanted = storable(name);
    return wanted === name ? name : this.claim(wanted);
  }

  /** The wanted name if it is free, and else one such as `notes~2.txt`. */
  claim(wanted: string): string {
    let name = wanted;
    while (this.#taken.has(name)) name = numbered(wanted, ++this.#lastNumber);
    this.#taken.add(name);
    return name;
  }
}

function numbered(name: string, number: number): string {
  const extension = /[^.](\.\w{1,16})$/.exec(name)?.[1] ?? '';
  const stem = Array.from(name.slice(0, name.length - extension.length));
  const ending = `~${number}${extension}`;
  while (asBytes(stem.join('') + ending).length > MAX_NAME_BYTES) stem.pop();
  return stem.join('') + ending;
}
