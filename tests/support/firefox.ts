import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import puppeteer, { type Page } from 'puppeteer-core';

export interface Firefox {
  version(): Promise<string>;
  open(url: string): Promise<Page>;
  /** Quits, and starts again on the same profile. */
  restart(): Promise<void>;
  /** Quits and deletes the profile. */
  close(): Promise<void>;
}

/** Starts headless Firefox on a new profile on disk. */
export async function launchFirefox({ isPrivate = false, preferences = {} } = {}): Promise<Firefox> {
  const userDataDir = await mkdtemp(join(tmpdir(), 'qvfs-firefox-'));
  const executablePath = process.env.QVFS_FIREFOX ?? '/usr/bin/firefox-esr';
  const extraPrefsFirefox = { 'browser.privatebrowsing.autostart': isPrivate, ...preferences };
  const start = () =>
    puppeteer.launch({ browser: 'firefox', executablePath, userDataDir, extraPrefsFirefox, protocolTimeout: 300_000 });
  let browser = await start();
  return {
    version: () => browser.version(),
    async open(url) {
      const page = await browser.newPage();
      await page.goto(url);
      return page;
    },
    async restart() {
      await browser.close();
      browser = await start();
    },
    async close() {
      await browser.close();
      await rm(userDataDir, { recursive: true, force: true, maxRetries: 5 });
    },
  };
}
