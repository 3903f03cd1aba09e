import type { QtClass } from './context.js';

/**
 * A subclass of `base` with the members of enums as statics, so that `QDir.Files` is `QDir.Filter.Files`.
 * One pure call can be shaken out of a bundle with its class, which assignments to the class cannot.
 * Annotate the result with `typeof`, or the published types lose the members' comments.
 */
export function withConstants<Base extends QtClass, A extends object, B = unknown, C = unknown>(
  base: Base,
  ...enums: [A, B?, C?]
): Base & A & B & C {
  return Object.assign(class extends (base as QtClass as new () => object) {}, ...enums) as Base & A & B & C;
}

/** The base for a class that has constants and no other parent. */
export abstract class Root {}
