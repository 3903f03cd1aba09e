/** Lets so much work run at once, and the rest in its order. */
export class Lanes {
  readonly #waiting: (() => void)[] = [];
  #served = 0;
  #free: number;

  constructor(count: number) {
    this.#free = count;
  }

  async run<T>(work: () => Promise<T>): Promise<T> {
    if (this.#free) this.#free--;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
    try {
      return await work();
    } finally {
      if (this.#served < this.#waiting.length) this.#waiting[this.#served++]!();
      else this.#free++;
    }
  }
}
