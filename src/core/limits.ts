export { longerThan, MAX_NAME_BYTES, MAX_PATH_BYTES, utf8Length } from '../common/path-limits.js';

export const MAX_LINK_HOPS = 40;
export const MAX_FILE_SIZE = 2 ** 40;
/** Keeps every sum of sizes an exact integer, even in the middle of a copy that doubles it. */
export const MAX_TOTAL_SIZE = 2 ** 52;
/** Keeps the difference of any two times an exact integer, as the stored format needs. */
export const MAX_TIME = 4e15;
