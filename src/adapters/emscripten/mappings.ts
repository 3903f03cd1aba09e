import type { OpenFile } from './open-file.js';

const PAGE_SIZE = 4096;

/** A mapping whose changes go back to its file. */
interface Mapping {
  readonly address: number;
  readonly position: number;
  /** What it held when it was made or last written back. Where it differs from this, the program has changed it. */
  readonly original: Uint8Array;
  /** Emscripten reports `munmap` and `msync` alike, so after either it may be gone. */
  mayBeGone: boolean;
}

/**
 * The shared, writable mappings of one open file. Each is a copy in the program's memory, which Emscripten hands back
 * whole. Writing all of that would undo what others have saved meanwhile, so only the changed bytes are written.
 */
export class Mappings {
  readonly #file: OpenFile;
  #mappings: Mapping[] = [];

  constructor(file: OpenFile) {
    this.#file = file;
  }

  add(address: number, position: number, original: Uint8Array): void {
    const isReplaced = (old: Mapping): boolean =>
      (old.address < address + original.length && address < old.address + old.original.length) ||
      (old.mayBeGone && old.position === position && old.original.length === original.length);
    this.#mappings = [
      { address, position, original, mayBeGone: false },
      ...this.#mappings.filter((old) => !isReplaced(old)),
    ];
  }

  writeBack(mapped: Uint8Array, position: number): void {
    const mapping = this.#find(mapped, position);
    if (!mapping) return;
    mapping.mayBeGone = true;
    // A mapping may reach past the end of its file, and never makes the file longer.
    const length = Math.min(mapped.length, this.#file.handle.size - position);
    for (let start = 0; start < length; start += PAGE_SIZE) {
      const end = Math.min(start + PAGE_SIZE, length);
      this.#writePage(mapped.subarray(start, end), mapping.original.subarray(start, end), position + start);
    }
  }

  /** Emscripten does not say which mapping it means. Of those that fit, it is the one that has changed least. */
  #find(mapped: Uint8Array, position: number): Mapping | undefined {
    const fitting = this.#mappings.filter(
      (each) => each.position === position && each.original.length >= mapped.length,
    );
    const exact = fitting.filter(({ original }) => original.length === mapped.length);
    const candidates = exact.length ? exact : fitting;
    if (candidates.length < 2) return candidates[0];
    const changes = candidates.map(({ original }) => countChanges(mapped, original));
    return candidates[changes.indexOf(Math.min(...changes))];
  }

  #writePage(mapped: Uint8Array, original: Uint8Array, position: number): void {
    let start = 0;
    let end = mapped.length;
    while (start < end && mapped[start] === original[start]) start++;
    while (start < end && mapped[end - 1] === original[end - 1]) end--;
    if (start === end) return;
    const merged = new Uint8Array(end - start);
    this.#file.read(merged, position + start);
    for (let at = start; at < end; at++) if (mapped[at] !== original[at]) merged[at - start] = mapped[at]!;
    this.#file.write(merged, position + start);
    original.set(mapped);
  }
}

function countChanges(mapped: Uint8Array, original: Uint8Array): number {
  let count = 0;
  for (let at = 0; at < mapped.length; at++) if (mapped[at] !== original[at]) count++;
  return count;
}
