import { onTestFinished } from 'vitest';
import { launch } from '../support/browser.js';

/** A browser with a new profile, which lasts until the test ends. */
export async function newBrowser() {
  const browser = await launch();
  onTestFinished(() => browser.close());
  return browser;
}
