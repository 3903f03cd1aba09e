import { utf8Length } from '../common/path-limits.js';

export { longerThan, MAX_NAME_BYTES, MAX_PATH_BYTES, utf8Length } from '../common/path-limits.js';

export const MAX_LINK_HOPS = 40;
export const MAX_FILE_SIZE = 2 ** 40;
/** Keeps every sum of sizes an exact integer, even in the middle of a copy that doubles it. */
export const MAX_TOTAL_SIZE = 2 ** 52;
/** Keeps the difference of any two times an exact integer, as the stored format needs. */
export const MAX_TIME = 4e15;

/** What an entry's name and a link's target may take together without counting against a quota. */
export const FREE_TEXT_BYTES = 64;
/** What they take beyond that may add up to a sandbox's `maxBytes` and this much more. */
export const TEXT_BYTES_OVER_QUOTA = 1 << 20;

/** Printable ASCII that JSON does not escape. */
const PLAIN_TEXT = /^[ !#-[\]-~]*$/;

/** The bytes that a name or a target takes in storage, where it is JSON. A control character takes six. */
export function storedLength(text: string): number {
  return PLAIN_TEXT.test(text) ? text.length : utf8Length(JSON.stringify(text)) - '""'.length;
}
