import { asBytes } from './bytes.js';

/** As on Linux. A link's target counts as a path. */
export const MAX_NAME_BYTES = 255;
export const MAX_PATH_BYTES = 4095;

export function utf8Length(text: string): number {
  return asBytes(text).length;
}

/** Encodes only when the number of UTF-16 units leaves the answer open. */
export function longerThan(text: string, bytes: number): boolean {
  return text.length * 3 > bytes && (text.length > bytes || utf8Length(text) > bytes);
}
