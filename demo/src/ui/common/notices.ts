import type { TransferOptions } from 'qvfs/zip';
import { explain } from '../../words.js';
import { byId, create } from './dom.js';

const SUCCESS_SHOWN_MS = 4000;

function addNotice(kind: string, ...children: Node[]): HTMLElement {
  return byId('notices').appendChild(create('div', { className: `notice ${kind}` }, ...children));
}

function addDismissible(kind: string, text: string, ...buttons: Node[]): HTMLElement {
  const dismiss = create('button', { className: 'quiet', ariaLabel: 'Dismiss', onclick: () => notice.remove() });
  dismiss.dataset.icon = 'close';
  const notice = addNotice(kind, create('p', { role: kind === 'error' ? 'alert' : null }, text), ...buttons, dismiss);
  return notice;
}

/** Warnings and errors stay until they are dismissed. */
export function notify(text: string, kind: 'success' | 'warning' | 'error' = 'success'): void {
  const notice = addDismissible(kind, text);
  if (kind === 'success') setTimeout(() => notice.remove(), SUCCESS_SHOWN_MS);
}

/** Stays until it is dismissed. */
export function notifyWithButton(text: string, button: HTMLElement): HTMLElement {
  return addDismissible('success', text, button);
}

export function showError(error: unknown): void {
  notify(explain(error), 'error');
}

/** Starts `work` at once, and shows its progress, a Cancel button and any failure. A failure gives undefined. */
export async function runTask<T>(
  title: string,
  work: (options: TransferOptions) => Promise<T>,
): Promise<T | undefined> {
  const controller = new AbortController();
  const bar = create('progress', { ariaLabel: title });
  const cancel = create('button', { onclick: () => controller.abort() }, 'Cancel');
  const notice = addNotice('task', create('p', {}, title, bar), cancel);
  try {
    return await work({
      signal: controller.signal,
      onProgress: ({ loaded, total }) => (bar.value = loaded / (total || 1)),
    });
  } catch (error) {
    if (controller.signal.aborted) notify('Canceled.');
    else notify(`${title} failed. ${explain(error)}`, 'error');
    return undefined;
  } finally {
    notice.remove();
  }
}
