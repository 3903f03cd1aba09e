/** A Qt signal that carries a path. */
export class PathSignal {
  readonly #slots = new Set<(path: string) => void>();

  /** Calls `slot` each time from now on. Returns a function that stops that. */
  connect(slot: (path: string) => void): () => void {
    this.#slots.add(slot);
    return () => void this.disconnect(slot);
  }

  /** Stops calling `slot`, or without one, all of them. False if there was nothing to stop. */
  disconnect(slot?: (path: string) => void): boolean {
    if (slot) return this.#slots.delete(slot);
    const hadAny = this.#slots.size > 0;
    this.#slots.clear();
    return hadAny;
  }

  /**
   * Each slot gets a microtask of its own, so that one that throws is reported and the others still run.
   * @internal
   */
  emit(path: string): void {
    for (const slot of this.#slots) queueMicrotask(() => this.#slots.has(slot) && slot(path));
  }
}
