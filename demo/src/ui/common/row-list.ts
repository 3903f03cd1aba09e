import { create } from './dom.js';

export interface RowListOptions {
  /** Fills in a row. Its children take no pointer events, so replacing them cannot lose a click. */
  render: (row: HTMLElement, path: string, index: number) => void;
  /** The user has changed the selection. The owner answers with `select`. */
  onSelect: (paths: readonly string[]) => void;
  /** The user has clicked a row or pressed Enter. */
  onOpen: (path: string, click?: MouseEvent) => void;
}

const SPARE_ROWS = 8;

/**
 * A list of paths with keyboard control. Only the rows in view exist, so its length does not matter.
 * If its element has `aria-multiselectable`, several rows can be ticked. A row that is merely open is selected, but has
 * no tick, and the first tick leaves it out.
 */
export class RowList {
  readonly #element: HTMLElement;
  readonly #options: RowListOptions;
  readonly #isMultiple: boolean;
  readonly #canvas = create('div', { role: 'none' });
  /** Rows are kept while their path is, since a row replaced under the pointer would lose its click. */
  #rows = new Map<string, HTMLElement>();
  #paths: string[] = [];
  #selected = new Set<string>();
  /** The row that the keyboard is on. */
  #cursor = '';
  /** Where a range made with Shift starts. */
  #anchor = '';
  #isUserSelecting = false;
  #isTicking = false;

  constructor(element: HTMLElement, options: RowListOptions) {
    this.#element = element;
    this.#options = options;
    this.#isMultiple = element.getAttribute('aria-multiselectable') === 'true';
    element.append(this.#canvas);
    element.addEventListener('scroll', () => this.#draw());
    element.addEventListener('keydown', (event) => this.#onKey(event) && event.preventDefault());
    new ResizeObserver(() => this.#draw()).observe(element);
  }

  setPaths(paths: string[]): void {
    this.#paths = paths;
    this.#canvas.style.height = `calc(${paths.length} * var(--row-height))`;
    this.#draw({ renderAll: true });
  }

  select(paths: readonly string[]): void {
    const isSame = paths.length === this.#selected.size && paths.every((path) => this.#selected.has(path));
    if (isSame) return;
    this.#selected = new Set(paths);
    if (!this.#isUserSelecting) {
      this.#cursor = this.#anchor = paths[0] ?? '';
      this.#isTicking = paths.length > 1;
    }
    this.#showCursor();
  }

  get hasTicks(): boolean {
    return this.#isTicking && this.#selected.size > 0;
  }

  tickAll(): void {
    this.#moveTo(this.#cursor, this.#paths, true);
  }

  get #rowHeight(): number {
    return parseFloat(getComputedStyle(this.#element).getPropertyValue('--row-height'));
  }

  #showCursor(): void {
    this.#draw();
    this.#rows.get(this.#cursor)?.scrollIntoView({ block: 'nearest' });
  }

  /** The cursor's row always exists, because a screen reader is on it. */
  #draw({ renderAll = false } = {}): void {
    const { scrollTop, clientHeight } = this.#element;
    const first = Math.floor(scrollTop / this.#rowHeight) - SPARE_ROWS;
    const length = Math.ceil(clientHeight / this.#rowHeight) + 2 * SPARE_ROWS;
    const cursorIndex = this.#paths.indexOf(this.#cursor);
    const indexes = new Set([cursorIndex, ...Array.from({ length }, (_, offset) => first + offset)]);

    const rows = new Map<string, HTMLElement>();
    for (const index of [...indexes].sort((a, b) => a - b)) {
      const path = this.#paths[index];
      if (path === undefined) continue;
      const row = this.#rows.get(path) ?? this.#newRow(path);
      if (renderAll || !this.#rows.has(path)) this.#options.render(row, path, index);
      row.id = `${this.#element.id}-${index}`;
      row.style.top = `calc(${index} * var(--row-height))`;
      row.ariaSelected = String(this.#selected.has(path));
      row.classList.toggle('cursor', index === cursorIndex);
      rows.set(path, row);
    }
    for (const [path, row] of this.#rows) if (!rows.has(path)) row.remove();
    for (const [place, row] of [...rows.values()].entries()) {
      const occupant = this.#canvas.children[place] ?? null;
      if (occupant !== row) this.#canvas.insertBefore(row, occupant);
    }
    this.#rows = rows;
    this.#element.classList.toggle('ticking', this.#isTicking);

    const current = rows.get(this.#cursor);
    if (current) this.#element.setAttribute('aria-activedescendant', current.id);
    else this.#element.removeAttribute('aria-activedescendant');
  }

  #newRow(path: string): HTMLElement {
    const row = create('div', { className: 'row', draggable: true, onclick: (event) => this.#onClick(path, event) });
    row.dataset.path = path;
    return row;
  }

  #onClick(path: string, event: MouseEvent): void {
    const isOnCheck = event.target instanceof HTMLElement && event.target.dataset.icon === 'check';
    if (this.#isMultiple && event.shiftKey) this.#extendTo(path);
    else if (this.#isMultiple && (event.ctrlKey || event.metaKey || isOnCheck)) this.#toggle(path);
    else this.#options.onOpen(path, event);
  }

  /** Gives whether the key was the list's. */
  #onKey({ key, shiftKey, ctrlKey, metaKey, altKey }: KeyboardEvent): boolean {
    if (altKey) return false;
    const index = this.#paths.indexOf(this.#cursor);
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
      ' ': index,
    };
    const target = targets[key];
    const path = target === undefined ? undefined : this.#paths[Math.max(Math.min(target, last), 0)];
    if (path === undefined) return false;

    if (key === 'Enter' && index >= 0) this.#options.onOpen(path);
    else if (this.#isMultiple && key === ' ') this.#toggle(path);
    else if (this.#isMultiple && shiftKey) this.#extendTo(path);
    else if (this.#isMultiple && (ctrlKey || metaKey)) this.#moveTo(path, [...this.#selected], this.#isTicking);
    else this.#moveTo((this.#anchor = path), [path], false);
    return true;
  }

  #toggle(path: string): void {
    this.#anchor = path;
    const ticked = this.#paths.filter((each) => (this.#isTicking && this.#selected.has(each)) !== (each === path));
    this.#moveTo(path, ticked, true);
  }

  #extendTo(path: string): void {
    if (!this.#paths.includes(this.#anchor)) this.#anchor = path;
    const ends = [this.#paths.indexOf(this.#anchor), this.#paths.indexOf(path)];
    this.#moveTo(path, this.#paths.slice(Math.min(...ends), Math.max(...ends) + 1), true);
  }

  #moveTo(cursor: string, selection: readonly string[], isTicking: boolean): void {
    this.#cursor = cursor;
    this.#isTicking = isTicking;
    this.#isUserSelecting = true;
    try {
      this.#options.onSelect(selection);
    } finally {
      this.#isUserSelecting = false;
    }
    this.#showCursor();
  }
}

/** The path of the row or breadcrumb that an event happened on. */
export function pathAt({ target }: Event): string | undefined {
  return target instanceof Element ? target.closest<HTMLElement>('[data-path]')?.dataset.path : undefined;
}
