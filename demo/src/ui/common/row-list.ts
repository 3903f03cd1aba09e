import { create } from './dom.js';

export interface RowListOptions {
  /** Fills in a row. Its children take no pointer events, so replacing them cannot lose a click. */
  render: (row: HTMLElement, path: string, index: number) => void;
  /** The user has moved to a row. */
  onSelect: (path: string) => void;
  /** The user has clicked a row or pressed Enter. */
  onOpen: (path: string, click?: MouseEvent) => void;
}

const SPARE_ROWS = 8;

/** A list of paths with keyboard control. Only the rows in view exist, so its length does not matter. */
export class RowList {
  readonly #element: HTMLElement;
  readonly #options: RowListOptions;
  readonly #canvas = create('div', { role: 'none' });
  /** Rows are kept while their path is, since a row replaced under the pointer would lose its click. */
  #rows = new Map<string, HTMLElement>();
  #paths: string[] = [];
  #selected: string | undefined;

  constructor(element: HTMLElement, options: RowListOptions) {
    this.#element = element;
    this.#options = options;
    element.append(this.#canvas);
    element.addEventListener('scroll', () => this.#draw());
    element.addEventListener('keydown', (event) => this.#onKey(event));
    new ResizeObserver(() => this.#draw()).observe(element);
  }

  setPaths(paths: string[]): void {
    this.#paths = paths;
    this.#canvas.style.height = `calc(${paths.length} * var(--row-height))`;
    this.#draw({ renderAll: true });
  }

  select(path: string): void {
    this.#selected = path;
    this.#draw()?.scrollIntoView({ block: 'nearest' });
  }

  get #rowHeight(): number {
    return parseFloat(getComputedStyle(this.#element).getPropertyValue('--row-height'));
  }

  /** Gives the selected row. It always exists, because a screen reader is on it. */
  #draw({ renderAll = false } = {}): HTMLElement | undefined {
    const { scrollTop, clientHeight } = this.#element;
    const first = Math.floor(scrollTop / this.#rowHeight) - SPARE_ROWS;
    const length = Math.ceil(clientHeight / this.#rowHeight) + 2 * SPARE_ROWS;
    const selectedIndex = this.#paths.indexOf(this.#selected ?? '');
    const indexes = new Set([selectedIndex, ...Array.from({ length }, (_, offset) => first + offset)]);

    const rows = new Map<string, HTMLElement>();
    for (const index of [...indexes].sort((a, b) => a - b)) {
      const path = this.#paths[index];
      if (path === undefined) continue;
      const row = this.#rows.get(path) ?? this.#newRow(path);
      if (renderAll || !this.#rows.has(path)) this.#options.render(row, path, index);
      row.id = `${this.#element.id}-${index}`;
      row.style.top = `calc(${index} * var(--row-height))`;
      row.ariaSelected = String(index === selectedIndex);
      rows.set(path, row);
    }
    for (const [path, row] of this.#rows) if (!rows.has(path)) row.remove();
    for (const [place, row] of [...rows.values()].entries()) {
      const occupant = this.#canvas.children[place] ?? null;
      if (occupant !== row) this.#canvas.insertBefore(row, occupant);
    }
    this.#rows = rows;

    const selected = rows.get(this.#selected ?? '');
    if (selected) this.#element.setAttribute('aria-activedescendant', selected.id);
    else this.#element.removeAttribute('aria-activedescendant');
    return selected;
  }

  #newRow(path: string): HTMLElement {
    return create('div', { className: 'row', onclick: (event) => this.#options.onOpen(path, event) });
  }

  #onKey(event: KeyboardEvent): void {
    const index = this.#paths.indexOf(this.#selected ?? '');
    const last = this.#paths.length - 1;
    const page = Math.floor(this.#element.clientHeight / this.#rowHeight);
    const targets: Record<string, number> = {
      ArrowDown: index + 1,
      ArrowUp: index - 1,
      PageDown: index + page,
      PageUp: index - page,
      Home: 0,
      End: last,
      Enter: index,
    };
    const target = targets[event.key];
    const path = target === undefined ? undefined : this.#paths[Math.max(Math.min(target, last), 0)];
    if (path === undefined) return;
    event.preventDefault();
    if (event.key === 'Enter' && index >= 0) this.#options.onOpen(path);
    else this.#options.onSelect(path);
  }
}
