import type { Backend } from '../../core/workspace.js';
import { Volume } from '../volume.js';
import type { RequestSettings } from './requests.js';

/** What an extension may ask of a tab's pieces. */
export interface Downloads {
  /** Sets what this tab adds to its requests for the pieces of a published folder. */
  configure(site: string, settings: RequestSettings): void;
  /** Resolves when the piece is stored, and the log says so. */
  download(id: number, signal: AbortSignal): Promise<void>;
  /** Resolves when what changes have brought under a preload is fetched, as far as it can be. */
  whenPreloaded(): Promise<void> | undefined;
}

/** Undefined for a backend that stores nothing itself. */
export function downloadsOf(backend: Backend): Downloads | undefined {
  if (!(backend instanceof Volume)) return undefined;
  const { remotePacks, contents } = backend;
  return {
    configure: (site, settings) => void remotePacks.fetcher.settings.set(site, settings),
    download: (id, signal) => remotePacks.download(id, signal),
    whenPreloaded: () => contents.preloads.fetchAbsent(),
  };
}
