/**
 * Checks one of the numbered invariants of docs/internals/architecture.md. A failure is a fault in qvfs, never in its
 * caller.
 */
export function assertInvariant(number: number, holds: unknown): asserts holds {
  if (!holds) throw new Error(`qvfs has broken its invariant ${number}; please report this`);
}
