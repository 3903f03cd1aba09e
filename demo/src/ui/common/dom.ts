/** An element of index.html. */
export function byId<Type extends HTMLElement = HTMLElement>(id: string): Type {
  const element = document.getElementById(id);
  if (!element) throw new Error(`The page has no element #${id}.`);
  return element as Type;
}

/** Makes an element. Strings among the children become text, so names and contents are never markup. */
export function create<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** Runs an action when a button is pressed, after closing the menu that it is in. */
export function onPress(id: string, action: () => unknown): void {
  const button = byId(id);
  button.addEventListener('click', () => {
    button.closest<HTMLElement>('[popover]')?.hidePopover();
    action();
  });
}

/** Runs an action for Ctrl or ⌘ with a letter, anywhere in the page. If it gives false, the browser gets the keys. */
export function onShortcut(letter: string, action: () => boolean): void {
  document.addEventListener('keydown', (event) => {
    const { key, ctrlKey, metaKey, shiftKey, altKey, defaultPrevented } = event;
    if (defaultPrevented || !(ctrlKey || metaKey) || shiftKey || altKey) return;
    if (key.toLowerCase() === letter && action()) event.preventDefault();
  });
}

/** Leaves text that is right already, which a screen reader would otherwise repeat. */
export function setText(id: string, text: string): void {
  const element = byId(id);
  if (element.textContent !== text) element.textContent = text;
}
