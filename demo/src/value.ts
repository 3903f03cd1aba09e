/** A value that tells its observers when it is set. */
export class Value<T> {
  #current: T;
  readonly #observers: ((value: T) => void)[] = [];

  constructor(initial: T) {
    this.#current = initial;
  }

  get(): T {
    return this.#current;
  }

  set(value: T): void {
    if (value === this.#current) return;
    this.#current = value;
    for (const observer of this.#observers) observer(value);
  }

  /** Calls `observer` now and after every change. */
  observe(observer: (value: T) => void): void {
    observeAll([this], () => observer(this.#current));
  }

  onChange(observer: (value: T) => void): void {
    this.#observers.push(observer);
  }
}

/** Calls `observer` now and after every change to any of the values. */
export function observeAll(values: { onChange(observer: () => void): void }[], observer: () => void): void {
  for (const value of values) value.onChange(observer);
  observer();
}
