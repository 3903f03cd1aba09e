import type { Pane, Workspace } from '../../workspace.js';
import { byId } from '../common/dom.js';

/** Whether only one pane shows at a time. */
export function isPhone(): boolean {
  return byId('panes').offsetHeight > 0;
}

/** Shows the app, and on a phone switches between its panes. */
export function setUpPanes({ pane }: Workspace): void {
  const app = byId('app');
  const buttons = [...byId('panes').querySelectorAll('button')];
  for (const button of buttons) button.onclick = () => pane.set(button.value as Pane);
  pane.observe((name) => {
    app.dataset.pane = name;
    for (const button of buttons) button.ariaCurrent = String(button.value === name);
  });
  pane.onChange((name) => {
    // The keyboard must not be left behind in a pane that has gone.
    if (isPhone()) (name === 'listing' ? byId('entries') : byId(name)).focus();
  });
  app.hidden = false;
}
