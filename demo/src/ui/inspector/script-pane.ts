import { QFileInfo } from 'qvfs';
import { isResource, parentOf } from '../../files/paths.js';
import { runScript } from '../../scripts/run-script.js';
import { observeAll } from '../../value.js';
import { formatPaths } from '../../words.js';
import type { Workspace } from '../../workspace.js';
import { settleUnsaved } from '../actions/unsaved.js';
import { create } from '../common/dom.js';
import { describeChanges } from '../history/changes.js';
import { undoably } from '../history/undo.js';
import { addSection } from './sections.js';

/** What a script's folder may grow to. */
const LIMITS = { maxBytes: 100_000_000, maxEntries: 50_000 };
const RUN_VERBS = { created: 'Made', changed: 'Changed', removed: 'Removed' };

type Line = [text: string, className: 'note' | 'failure'];

function isScript(path: string): boolean {
  return /\.js$/i.test(path) && !isResource(path) && new QFileInfo(path).isFile();
}

/** Runs the selected script on its own folder, and shows what it logs. */
export function setUpScriptPane(workspace: Workspace): void {
  const { fs, history, subject, revision, drafts } = workspace;
  const button = create('button', { className: 'primary', onclick: () => (running ? running.abort() : void run()) });
  const reach = create('p');
  const output = create('div', { role: 'log', ariaLabel: 'Output', tabIndex: 0, hidden: true });
  const section = addSection('Script', create('div', { id: 'script' }, create('div', {}, button, reach), output));
  section.open = true;
  let running: AbortController | undefined;
  let lastRun = '';
  /** What the editor saved during the run, which Undo leaves alone. */
  const savedMeanwhile = new Set<string>();

  function print(line: string, className = ''): void {
    output.append(create('div', { className }, line));
    output.scrollTop = output.scrollHeight;
  }

  /** It never rejects, since a script that fails may have changed files too. */
  async function runIn(folder: string, script: string, signal: AbortSignal): Promise<Line> {
    try {
      const sandbox = fs.sandbox(folder, LIMITS);
      await runScript(script, sandbox, { onLine: print, signal }).finally(() => sandbox.close());
      return ['Done.', 'note'];
    } catch (error) {
      if (signal.aborted) return ['Stopped.', 'note'];
      return [error instanceof Error ? error.message : String(error), 'failure'];
    }
  }

  async function runUndoably(path: string, signal: AbortSignal): Promise<Line> {
    const [folder, what] = [parentOf(path), formatPaths([path])];
    let ending: Line = ['It was not run.', 'note'];
    if (!(await settleUnsaved(workspace.unsavedWithin([folder]).filter((draft) => draft.path !== path)))) return ending;
    const script = workspace.draftOf(path)?.text ?? (await fs.readText(path));
    savedMeanwhile.clear();
    await undoably(workspace, {
      name: `running ${what}`,
      paths: [fs.realpath(folder)],
      isUncertain: true,
      isUsersOwn: (changed) => savedMeanwhile.has(changed),
      work: async () => (ending = await runIn(folder, script, signal)),
      report: (changes) => (changes ? describeChanges(changes, RUN_VERBS) || 'No file has changed.' : `Ran ${what}.`),
    });
    return ending;
  }

  async function run(): Promise<void> {
    const { signal } = (running = new AbortController());
    lastRun = subject.get();
    output.replaceChildren();
    render();
    try {
      print(...(await runUndoably(lastRun, signal)));
    } finally {
      running = undefined;
      render();
    }
  }

  /** A running script stays in view, so that it can be stopped. */
  function render(): void {
    const path = running ? lastRun : subject.get();
    section.hidden = !running && !isScript(path);
    output.hidden = path !== lastRun;
    button.textContent = running ? 'Stop' : 'Run';
    reach.textContent = `It can reach only ${parentOf(path)}, and no network.`;
  }

  drafts.onChange((all) => {
    for (const { state, path } of all) if (state === 'saving') savedMeanwhile.add(history.realPathOf(path));
  });
  observeAll([subject, revision], render);
}
