import { explain } from '../../words.js';
import { byId, create } from './dom.js';

interface Question {
  title: string;
  text: string;
  /** The label of the button that goes ahead. */
  confirm: string;
  /** The first answer. Without one there is only the button. */
  value?: string;
  /** Whether typing leaves the extension of that answer in place. Otherwise it replaces all of it. */
  keepsExtension?: boolean;
  /** If this fails, the dialog stays open and says why. It also stays if this gives false. */
  action: (answer: string) => Promise<boolean | void>;
  /** Runs once the action is done and the dialog has given the keyboard back. */
  afterwards?: () => void;
}

export function ask({ title, text, confirm, value, keepsExtension, action, afterwards }: Question): void {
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
    byId('dialog-error').textContent = '';
    try {
      if ((await action(input.value)) === false) return;
      dialog.close();
      afterwards?.();
    } catch (error) {
      byId('dialog-error').textContent = explain(error);
    } finally {
      isBusy = false;
    }
  };
  dialog.showModal();
  input.setSelectionRange(0, (keepsExtension ? input.value.replace(/(?<=.)\.\w+$/, '') : input.value).length);
}

export interface Choice<Answer> {
  label: string;
  answer: Answer;
  /** Whether it loses something. */
  isDangerous?: boolean;
}

/** Gives the answer of the button that is pressed, or undefined after Cancel. It can open above `ask`. */
export function choose<Answer>(
  title: string,
  text: string,
  choices: Choice<Answer>[],
  ...contents: Node[]
): Promise<Answer | undefined> {
  return new Promise((resolve) => {
    function finish(answer?: Answer): void {
      dialog.close();
      dialog.remove();
      resolve(answer);
    }
    const buttons = [{ label: choices.length ? 'Cancel' : 'Close', answer: undefined }, ...choices].map(
      ({ label, answer, isDangerous }: Choice<Answer | undefined>) =>
        create('button', { className: isDangerous ? 'primary danger' : '', onclick: () => finish(answer) }, label),
    );
    const dialog = create(
      'dialog',
      { className: 'choice', ariaLabel: title, ariaDescription: text, onclose: () => finish() },
      create('h2', {}, title),
      create('p', {}, text),
      ...contents,
      create('div', { className: 'actions' }, ...buttons),
    );
    document.body.appendChild(dialog).showModal();
  });
}
