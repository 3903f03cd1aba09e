import { availableParallelism, cpus, totalmem, type } from 'node:os';
import { launch } from '../tests/support/browser.js';
import { hasSqliteStore } from '../tests/support/find-chromium.js';
import { launchFirefox } from '../tests/support/firefox.js';
import type { Options } from './options.js';

type Setting = Pick<Options, 'browser' | 'shrink'>;

async function describeBrowser(which: Setting['browser']): Promise<string> {
  if (which === 'Firefox') {
    const firefox = await launchFirefox();
    return (await firefox.version().finally(firefox.close)).replace(/^firefox\//i, 'Firefox ');
  }
  const browser = await launch();
  const version = browser.context.browser()!.version();
  await browser.close();
  const isLevelDb = (which ?? process.env.QVFS_STORE) === 'LevelDB' || !hasSqliteStore();
  return `Chromium ${version} with its ${isLevelDb ? 'LevelDB' : 'SQLite'} store`;
}

/** The browser and the machine that figures come from. */
export async function describeSetting({ browser, shrink }: Setting): Promise<string> {
  const machine = `${availableParallelism()} cores of ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB`;
  const shrunk = shrink > 1 ? ` **Sizes are divided by ${shrink}.**` : '';
  return `${await describeBrowser(browser)}, on ${type()}, ${machine}.${shrunk}`;
}
