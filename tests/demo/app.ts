import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { AxeResults } from 'axe-core';
import type { Page } from 'playwright-core';
import { build } from 'vite';
import { expect } from 'vitest';
import { projectRoot } from '../../scripts/entries.js';
import { serve, type Site } from '../support/browser.js';

/** Builds the demo as `npm start` does, and serves it. `work` is a folder for the test's own files. */
export async function serveDemo(): Promise<{ site: Site; work: string; close(): Promise<void> }> {
  const work = mkdtempSync(join(tmpdir(), 'qvfs-demo-'));
  const folder = join(work, 'built');
  // Under Vitest's NODE_ENV, Vite would make a development build.
  const { NODE_ENV } = process.env;
  process.env.NODE_ENV = 'production';
  await build({ root: join(projectRoot, 'demo'), logLevel: 'error', build: { outDir: folder } });
  process.env.NODE_ENV = NODE_ENV;
  const site = await serve({ folder });
  return { site, work, close: () => site.stop().then(() => rmSync(work, { recursive: true })) };
}

export const eventually = <T>(read: () => Promise<T>) => expect.poll(read, { timeout: 20_000 });

/** The demo in one tab, as a user works it. */
export class App {
  constructor(readonly page: Page) {}

  text = (id: string) => this.page.locator(`#${id}`).innerText();
  names = () => this.page.locator('#entries .name').allTextContents();
  editorText = async () => (await this.page.locator('.cm-line').allTextContents()).join('\n');
  press = (name: string) => this.page.getByRole('button', { name, exact: true }).last().click();

  /** Clicks entries of the listing, one after the other. */
  async open(...names: string[]) {
    for (const name of names) {
      await this.page.locator('#entries .row', { has: this.page.getByText(name, { exact: true }) }).click();
    }
  }

  async openInTree(name: string) {
    await this.page.locator('#tree .row', { has: this.page.getByText(name, { exact: true }) }).click();
  }

  async answer(text: string) {
    await this.page.locator('#dialog-input').fill(text);
    await this.page.keyboard.press('Enter');
  }

  async create(kind: 'File' | 'Folder', name: string) {
    await this.press('New');
    await this.press(kind);
    await this.answer(name);
    await this.page.getByRole('dialog').waitFor({ state: 'hidden' });
    if (kind === 'File') await eventually(this.editorText).toBe('');
  }

  async type(text: string) {
    await this.page.locator('.cm-content').press('Control+End');
    await this.page.keyboard.insertText(text);
  }

  async save() {
    await this.page.keyboard.press('Control+s');
    await eventually(() => this.text('save-state')).toBe('Saved');
  }

  async download(...buttons: string[]): Promise<Buffer> {
    const started = this.page.waitForEvent('download');
    for (const button of ['Download', ...buttons]) await this.press(button);
    return readFileSync(await (await started).path());
  }

  /** What axe finds, of any severity. */
  async violations(): Promise<string[]> {
    await this.page.evaluate(readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8'));
    const { violations } = await this.page.evaluate<AxeResults>('axe.run({ iframes: false })');
    return violations.flatMap(({ id, nodes }) => nodes.map(({ target }) => `${id}: ${target}`));
  }
}
