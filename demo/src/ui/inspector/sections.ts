import { byId, create } from '../common/dom.js';
import { isPhone } from '../shell/panes.js';

/** Adds a pane that folds away, below the editor. On a phone it starts folded. */
export function addSection(title: string, contents: HTMLElement): HTMLDetailsElement {
  const section = create('details', { open: !isPhone() }, create('summary', {}, title), contents);
  return byId('inspector').appendChild(section);
}
