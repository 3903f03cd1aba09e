import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { chromium, type BrowserContext, type Page } from 'playwright-core';
import { findChromium, hasSqliteStore } from './find-chromium.js';
import type { Site } from './site.js';

export { type BuildOptions, bundle } from './bundle.js';
export { serve, type Site } from './site.js';

/** A module's exported functions as the test sees them: all return promises. */
export type Remote<Module> = {
  [Name in keyof Module]: Module[Name] extends (...args: infer Args) => infer Result
    ? (...args: Args) => Promise<Awaited<Result>>
    : never;
};

export interface Tab<Module> {
  page: Page;
  /** Calls the exports of the site's page module. What they throw is thrown here, with its `name` and `code`. */
  call: Remote<Module>;
  /** Uncaught exceptions and unhandled rejections in the page. */
  errors: Error[];
}

/** Playwright's options, and two of ours. */
export type LaunchOptions = Parameters<typeof chromium.launchPersistentContext>[1] & {
  /** Chrome keeps a new site's IndexedDB in SQLite, which is the default here, and an older site's in LevelDB. */
  store?: 'SQLite' | 'LevelDB';
  /** Opens its tabs in a private window, which keeps nothing on disk. */
  incognito?: boolean;
};

type PageModule = Record<string, (...args: unknown[]) => unknown>;

/** Runs in the page, so it can use nothing from this file. */
async function callInPage([name, args]: [string, unknown[]]): Promise<{ value?: unknown; thrown?: object }> {
  try {
    const module = await (globalThis as unknown as { pageModule: Promise<PageModule> }).pageModule;
    if (!module[name]) throw new Error(`The page module does not export ${name}`);
    return { value: await module[name](...args) };
  } catch (error) {
    const { name, message = String(error), stack, code } = Object(error);
    return { thrown: { name, message, stack, code } };
  }
}

function remote<Module>(page: Page): Remote<Module> {
  const caller =
    (name: string) =>
    async (...args: unknown[]): Promise<unknown> => {
      const { value, thrown } = await page.evaluate(callInPage, [name, args] as [string, unknown[]]);
      if (thrown) throw Object.assign(new Error(), thrown);
      return value;
    };
  // Without a `then`, the proxy can be returned from an async function.
  return new Proxy({}, { get: (_, name: string) => (name === 'then' ? undefined : caller(name)) }) as Remote<Module>;
}

async function startContext(profile: string, wanted: LaunchOptions): Promise<BrowserContext> {
  const { store = process.env.QVFS_STORE, incognito, ...given } = wanted;
  const storeFlag = `--${store === 'LevelDB' || !hasSqliteStore() ? 'disable' : 'enable'}-features=IdbSqliteBackingStore`;
  // Without `--enable-bfcache`, the headless shell from npm has no back/forward cache even for a test that turns it on.
  const args = ['--disable-gpu', '--disable-quic', '--enable-bfcache', storeFlag, ...(given.args ?? [])];
  const options = { executablePath: findChromium(), ...given, args };
  return incognito ? (await chromium.launch(options)).newContext() : chromium.launchPersistentContext(profile, options);
}

/** Headless Chromium on a profile of its own on disk, so that IndexedDB is the real one. */
export class Browser {
  constructor(
    public context: BrowserContext,
    readonly profile: string,
    private readonly options: LaunchOptions,
  ) {}

  /** Opens a new tab on a site. */
  async open<Module = PageModule>(site: Pick<Site, 'url'>, path = '/'): Promise<Tab<Module>> {
    const page = await this.context.newPage();
    const errors: Error[] = [];
    page.on('pageerror', (error) => errors.push(error));
    await page.goto(site.url + path);
    await page.evaluate('globalThis.pageModule?.then(() => {})');
    return { page, call: remote<Module>(page), errors };
  }

  /** Gives the origin of a page a small quota, for as long as that page is open. */
  async limitQuota(page: Page, quotaSize: number): Promise<void> {
    const session = await this.context.newCDPSession(page);
    await session.send('Storage.overrideQuotaForOrigin', { origin: new URL(page.url()).origin, quotaSize });
  }

  /** The browser's processes, with their `type`: `browser`, `renderer` and so on. */
  async processes(): Promise<{ type: string; id: number }[]> {
    const session = await this.context.browser()!.newBrowserCDPSession();
    const { processInfo } = await session.send('SystemInfo.getProcessInfo');
    await session.detach();
    return processInfo;
  }

  /** Holds up the process that keeps `localStorage` for the first second of `work`, as a busy machine might. */
  async withStorageStalled(work: () => Promise<unknown>): Promise<void> {
    const storage = (await this.processes()).find(({ type }) => type === 'storage.mojom.StorageService');
    if (!storage) throw new Error('This browser has no storage process.');
    process.kill(storage.id, 'SIGSTOP');
    await Promise.all([sleep(1000).then(() => process.kill(storage.id, 'SIGCONT')), work()]);
  }

  /** Quits, or with `kill` is killed without warning, and starts again on the same profile. Open tabs are gone. */
  async restart({ kill = false, meanwhile = async (): Promise<void> => {} } = {}): Promise<void> {
    if (kill) await this.kill();
    await this.context.close();
    await meanwhile();
    this.context = await startContext(this.profile, this.options);
  }

  /** Quits and deletes the profile. */
  async close(): Promise<void> {
    await this.context.close();
    if (this.options.incognito) await this.context.browser()!.close();
    await rm(this.profile, { recursive: true, force: true, maxRetries: 5 });
  }

  private async kill(): Promise<void> {
    const processes = await this.processes();
    const closed = this.context.waitForEvent('close');
    for (const { id } of processes) {
      try {
        process.kill(id, 'SIGKILL');
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
      }
    }
    await closed;
  }
}

/** Starts Chromium on a new profile. */
export async function launch(options: LaunchOptions = {}): Promise<Browser> {
  const profile = await mkdtemp(join(tmpdir(), 'qvfs-profile-'));
  return new Browser(await startContext(profile, options), profile, options);
}
