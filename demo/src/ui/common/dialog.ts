import { explain } from '../../words.js';
import { byId } from './dom.js';

interface Question {
  title: string;
  text: string;
  /** The label of the button that goes ahead. */
  confirm: string;
  /** The first answer. Without one there is only the button. */
  value?: string;
  /** If this fails, the dialog stays open and says why. */
  action: (answer: string) => Promise<unknown>;
}

export function ask({ title, text, confirm, value, action }: Question): void {
  const dialog = byId<HTMLDialogElement>('dialog');
  const input = byId<HTMLInputElement>('dialog-input');
  const button = byId<HTMLButtonElement>('dialog-confirm');
  byId('dialog-title').textContent = title;
  byId('dialog-text').textContent = text;
  byId('dialog-error').textContent = '';
  button.textContent = confirm;
  button.classList.toggle('danger', value === undefined);
  input.hidden = input.disabled = value === undefined;
  input.value = value ?? '';

  let isBusy = false;
  byId('dialog-cancel').onclick = () => dialog.close();
  byId('dialog-form').onsubmit = async (event) => {
    event.preventDefault();
    if (isBusy) return;
    isBusy = true;
    try {
      await action(input.value);
      dialog.close();
    } catch (error) {
      byId('dialog-error').textContent = explain(error);
    }
    isBusy = false;
  };
  dialog.showModal();
  // Typing then replaces the name and keeps the extension.
  input.setSelectionRange(0, input.value.replace(/(?<=[^/])\.\w+$/, '').length);
}
