import { QFileInfo } from 'qvfs';
import { isResource, nameOf, parentOf } from '../../files/paths.js';
import { runScript } from '../../scripts/run-script.js';
import { observeAll } from '../../value.js';
import type { Workspace } from '../../workspace.js';
import { create } from '../common/dom.js';
import { addSection } from './sections.js';

/** What a script's folder may grow to. */
const LIMITS = { maxBytes: 100_000_000, maxEntries: 50_000 };

function isScript(path: string): boolean {
  return /\.js$/i.test(path) && !isResource(path) && new QFileInfo(path).isFile();
}

/** Runs the selected script on its own folder, and shows what it logs. */
export function setUpScriptPane(workspace: Workspace): void {
  const { fs, history, subject, revision } = workspace;
  const button = create('button', { className: 'primary', onclick: () => (running ? running.abort() : void run()) });
  const reach = create('p');
  const output = create('div', { role: 'log', ariaLabel: 'Output', tabIndex: 0, hidden: true });
  const section = addSection('Script', create('div', { id: 'script' }, create('div', {}, button, reach), output));
  section.open = true;
  let running: AbortController | undefined;
  let lastRun = '';

  function print(line: string, className = ''): void {
    output.append(create('div', { className }, line));
    output.scrollTop = output.scrollHeight;
  }

  async function runIn(folder: string, path: string, signal: AbortSignal): Promise<void> {
    const script = workspace.draftOf(path)?.text ?? (await fs.readText(path));
    await history.checkpoint(`before running “${nameOf(path)}”`, [folder]);
    const sandbox = fs.sandbox(folder, LIMITS);
    await runScript(script, sandbox, { onLine: print, signal }).finally(() => sandbox.close());
  }

  async function run(): Promise<void> {
    const { signal } = (running = new AbortController());
    lastRun = subject.get();
    output.replaceChildren();
    render();
    try {
      await runIn(parentOf(lastRun), lastRun, signal);
      print('Done.', 'note');
    } catch (error) {
      if (signal.aborted) print('Stopped.', 'note');
      else print(error instanceof Error ? error.message : String(error), 'failure');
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

  observeAll([subject, revision], render);
}
