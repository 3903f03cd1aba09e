// The test puts this beside the guide's blocks.

import { takeTurn } from './checkpoints.js';
import { activate } from './extension.js';
import { frame, loading } from './frame.page.js';
import { build } from './build.js';
import { show } from './show.js';
import { fs } from './storage.js';
import { providers } from './vscode.js';

export { inFrame } from './frame.page.js';
export { clone, pushAll } from './git.js';
export { install } from './install.js';
export { build };

let undo: () => Promise<void>;

export const preview = (project: string) => loading(async () => void (await show(project, 'app', frame)));
export const rebuild = (project: string) => loading(() => build(project));
export const exists = (path: string) => fs.exists(path);

/** `null` removes a file. */
export async function edit(project: string, files: Record<string, string | null>) {
  for (const [name, text] of Object.entries(files)) {
    if (text === null) fs.unlink(`${project}/${name}`);
    else await fs.writeFile(`${project}/${name}`, text, { recursive: true });
  }
}

export async function agentEdits(project: string, files: Record<string, string | null>) {
  undo = await takeTurn(project, () => edit(project, files));
}
export const undoTurn = () => undo();

const changes: string[] = [];

export async function startExtension() {
  await activate({ subscriptions: [] } as never);
  providers
    .get('qvfs')
    .onDidChangeFile((events) => changes.push(...events.map(({ type, uri }) => `${type} ${uri.path}`)));
}

/** Calls the provider, with paths for URIs and text for bytes. Gives its answer or error code, and what it reported. */
export async function provide(method: string, ...args: unknown[]) {
  const asVsCodes = (arg: unknown) =>
    typeof arg !== 'string' ? arg : arg.startsWith('/') ? { path: arg } : new TextEncoder().encode(arg);
  changes.length = 0;
  const provider = providers.get('qvfs');
  const answer = await provider[method](...args.map(asVsCodes)).catch(({ code }) => code);
  return [answer instanceof Uint8Array ? new TextDecoder().decode(answer) : (answer ?? 'done'), ...changes.sort()];
}
export const link = (target: string, path: string) => fs.atomic(() => fs.symlink(target, path));
