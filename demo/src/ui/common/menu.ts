import { byId, create } from './dom.js';

export interface MenuItem {
  label: string;
  icon: string;
  /** The keys that do the same. */
  hint?: string;
  run: () => void;
}

const MARGIN = 8;

/** Shows groups of items at a point, or beside an element. */
export function showMenu(groups: MenuItem[][], at: { x: number; y: number } | Element): void {
  const opener = document.activeElement;
  const listeners = new AbortController();
  const { signal } = listeners;
  // An automatic popover would be closed by the release of the very button press that opened it.
  const menu = create('div', { className: 'menu', popover: 'manual', role: 'menu', ariaLabel: 'Actions' });

  function close(): void {
    listeners.abort();
    menu.remove();
    if (opener instanceof HTMLElement) opener.focus({ preventScroll: true });
  }

  function buttonFor({ label, icon, hint, run }: MenuItem): HTMLElement {
    const onclick = (): void => {
      close();
      run();
    };
    const button = create('button', { role: 'menuitem', tabIndex: -1, onclick }, label);
    button.dataset.icon = icon;
    if (hint) button.append(create('kbd', { ariaHidden: 'true' }, hint));
    return button;
  }

  for (const group of groups.filter((items) => items.length)) {
    if (menu.children.length) menu.append(create('hr'));
    menu.append(...group.map(buttonFor));
  }
  const buttons = [...menu.querySelectorAll('button')];
  menu.onkeydown = (event) => {
    const index = buttons.findIndex((button) => button === event.target);
    const target = { ArrowDown: (index + 1) % buttons.length, ArrowUp: index - 1, Home: 0, End: -1 }[event.key];
    if (target !== undefined) buttons.at(target)?.focus();
    else if (event.key === 'Escape' || event.key === 'Tab') close();
    else return;
    event.preventDefault();
  };
  menu.oncontextmenu = menu.onmousedown = (event) => event.preventDefault();
  addEventListener('pointerdown', ({ target }) => menu.contains(target as Node) || close(), { capture: true, signal });
  addEventListener('popstate', close, { signal });

  byId('app').appendChild(menu).showPopover();
  const box = at instanceof Element ? at.getBoundingClientRect() : new DOMRect(at.x, at.y);
  const fit = (start: number, room: number): string => `${Math.max(Math.min(start, room - MARGIN), 0)}px`;
  menu.style.left = fit(box.left, innerWidth - menu.offsetWidth);
  const fitsBelow = box.bottom + menu.offsetHeight + MARGIN <= innerHeight;
  menu.style.top = fit(fitsBelow ? box.bottom : box.top - menu.offsetHeight, innerHeight - menu.offsetHeight);
  buttons[0]?.focus();
}
