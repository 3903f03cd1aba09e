import { loadResource, QDir, QResource } from 'qvfs';
import { childOf } from './paths.js';
import type { Workspace } from '../workspace.js';

/** Registration lasts only as long as the page, so bundles are stored here, and every tab registers them. */
export const BUNDLE_FOLDER = '/home/user/bundles';

/** `bundles/icons.rcc` shows as `:/bundles/icons`. */
export function mapRootOf(bundle: string): string {
  return bundle.slice(QDir.homePath().length, -'.rcc'.length);
}

/** Registers the stored bundles, and follows as they come, change and go. */
export async function keepBundlesRegistered(workspace: Workspace, onError: (error: unknown) => void): Promise<void> {
  let registered: string[] = [];
  let versions = '';

  async function update(): Promise<void> {
    const names = new QDir(BUNDLE_FOLDER).entryList(['*.rcc'], QDir.Files, QDir.Name);
    const bundles = names.map((name) => childOf(BUNDLE_FOLDER, name));
    const current = JSON.stringify(bundles.map((path) => [path, workspace.fs.stat(path)]));
    if (current === versions) return;
    versions = current;
    for (const path of registered) QResource.unregisterResource(path, mapRootOf(path));
    for (const path of bundles) await loadResource(path, mapRootOf(path)).catch(onError);
    registered = bundles;
    workspace.refresh();
  }

  let queue = Promise.resolve();
  workspace.revision.observe(() => (queue = queue.then(update).catch(onError)));
  await queue;
}
