import type { VersionChange } from 'qvfs/versions';
import { changesWithin, type Turn } from '../../history/history.js';
import { formatNames } from '../../words.js';
import type { Workspace } from '../../workspace.js';
import { choose } from '../common/dialog.js';
import { create, onShortcut } from '../common/dom.js';
import { notify, notifyWithButton } from '../common/notices.js';
import { askAboutTurn, describeChanges } from './changes.js';

const TAKEN_BACK = { created: 'Brought back', changed: 'Restored', removed: 'Removed' };

interface Offer {
  /** What is undone, such as `deleting “notes”`. */
  name: string;
  turn: Turn;
  /** Whether the turn may hold changes that others made meanwhile. Undo then shows them first. */
  isUncertain?: boolean;
}

export interface Undoable extends Omit<Offer, 'turn'> {
  /** What the work may change, with all that is below. */
  paths: readonly string[];
  work: () => Promise<unknown>;
  /** Tells apart a path that the user changed while the work went on. */
  isUsersOwn?: (path: string) => boolean;
  /** What to say afterwards. The changes are unknown if there was no room for a version. */
  report: (changes: readonly VersionChange[] | undefined) => string;
}

const undoButton = create('button', { ariaKeyShortcuts: 'Control+Z Meta+Z' }, 'Undo');
let offered: Offer | undefined;
let notice: HTMLElement | undefined;

/** Says what was done. An offer to take it back replaces the one before. */
export function offerUndo(text: string, offer: Offer | undefined): void {
  if (!offer) return notify(text);
  notice?.remove();
  offered = offer;
  notice = notifyWithButton(text, undoButton);
}

/** Does some work after saving a version, and offers Undo. Gives false if the user cancels it. */
export async function undoably({ history }: Workspace, undoable: Undoable): Promise<boolean> {
  const { name, work, isUsersOwn, report } = undoable;
  const paths = undoable.paths.map((path) => history.realPathOf(path));
  const version = await history.checkpoint(`before ${name}`);
  const goOn = [{ label: 'Go on without Undo', answer: true, isDangerous: true }];
  if (!version && !(await choose('The storage is full', `There is no room to save a version before ${name}.`, goOn))) {
    return false;
  }

  let turn: Turn | undefined;
  try {
    await work();
  } finally {
    if (version) {
      const changes = changesWithin(await history.versions.diff(version.id), paths);
      if (!changes.length) await history.remove([version]);
      turn = history.turnOf(
        version,
        changes.filter(({ path }) => !isUsersOwn?.(path)),
      );
    }
  }
  offerUndo(report(turn?.changes), turn?.changes.length ? { ...undoable, turn } : undefined);
  return true;
}

/** Takes a turn back, and asks if that would lose a later change. Gives what it did, or undefined after Cancel. */
export async function takeBack(
  { history }: Workspace,
  turn: Turn,
  occasion: string,
): Promise<{ text: string; done?: Turn } | undefined> {
  const clashes = await history.clashesOf(turn);
  const choices = [
    { label: 'Keep the later changes', answer: [] },
    { label: 'Take them back too', answer: clashes, isDangerous: true },
  ];
  const question = 'Going back would lose that. What you take back stays in a version, under History.';
  const givenUp = clashes.length ? await choose(`${formatNames(clashes)} changed since`, question, choices) : [];
  if (!givenUp) return undefined;

  const { done, left } = await history.takeBack(turn, `before ${occasion}`, givenUp);
  const text = done ? describeChanges(done.changes, TAKEN_BACK) : 'Nothing was changed.';
  return { text: left.length ? `${text} Left ${formatNames(left)} alone, to keep later changes.` : text, done };
}

/** Makes the Undo button work, and Ctrl+Z wherever that does not undo typing. */
export function setUpUndo(workspace: Workspace): void {
  async function undo(): Promise<void> {
    const offer = offered;
    if (!offer) return notify('There is nothing to undo. History has what was before.');
    // Once its notice has gone, the user may have something else in mind.
    const mustAsk = offer.isUncertain || !notice?.isConnected;
    const choices = [{ label: 'Undo', answer: true }];
    if (mustAsk && !(await askAboutTurn(workspace, offer.turn, `Undo ${offer.name}?`, choices))) return;
    const outcome = await takeBack(workspace, offer.turn, 'an undo');
    if (!outcome) return;
    if (offered === offer) {
      offered = undefined;
      notice?.remove();
    }
    notify(outcome.text);
  }

  let running: Promise<void> | undefined;
  undoButton.onclick = () => (running ??= undo().finally(() => (running = undefined)));
  onShortcut('z', () => {
    if (document.querySelector('dialog[open], .cm-editor :focus, input[type=search]:focus')) return false;
    undoButton.click();
    return true;
  });
}
