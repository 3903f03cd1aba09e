import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { AxeResults } from 'axe-core';
import type { Page } from 'playwright-core';
import { expect } from 'vitest';

export const eventually = <T>(read: () => Promise<T>) => expect.poll(read, { timeout: 20_000, interval: 20 });

/** The demo in one tab, as a user works it. */
export class App {
  constructor(readonly page: Page) {}

  text = (id: string) => this.page.locator(`#${id}`).innerText();
  names = () => this.page.locator('#entries .name').allTextContents();
  editorText = async () => (await this.page.locator('.cm-line').allTextContents()).join('\n');
  press = (name: string) => this.page.getByRole('button', { name, exact: true }).last().click();

  row = (name: string, list: 'entries' | 'tree' = 'entries') =>
    this.page.locator(`#${list} .row`, { has: this.page.getByText(name, { exact: true }) });
  selected = () => this.page.locator('#entries [aria-selected=true] .name').allTextContents();
  /** The path in the address. */
  address = () => this.page.evaluate(() => decodeURIComponent(location.hash.slice(1)));
  /** What the topmost dialog says. */
  question = () => this.page.locator('dialog[open]').last().innerText();
  pane = () => this.page.locator('.pane:visible').getAttribute('id');
  menuItem = (name: string) => this.page.getByRole('menuitem', { name, exact: true });

  async keys(...names: string[]) {
    for (const name of names) await this.page.keyboard.press(name);
  }

  /** Clicks entries of the listing, one after the other. */
  async open(...names: string[]) {
    for (const name of names) await this.row(name).click();
  }

  async openInTree(name: string) {
    await this.row(name, 'tree').click();
  }

  /** Chooses from the context menu of an entry. */
  async choose(name: string, item: string) {
    await this.row(name).click({ button: 'right' });
    await this.menuItem(item).click();
  }

  /** The text of a stored file, as the service worker serves it to any other reader. */
  async stored(path: string): Promise<string> {
    return (await this.storedBytes(path)).toString();
  }

  async storedBytes(path: string): Promise<Buffer> {
    await this.page.waitForFunction(() => navigator.serviceWorker.controller);
    const read = async (url: string) => [...new Uint8Array(await (await fetch(url)).arrayBuffer())];
    return Buffer.from(await this.page.evaluate(read, `files${path}`));
  }

  async paste(text: string) {
    await this.page.evaluate((pasted) => navigator.clipboard.writeText(pasted), text);
    await this.keys('Control+v');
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
    if (kind === 'File') await eventually(() => this.text('save-state')).toBe('Saved');
  }

  async delete(name: string) {
    await this.choose(name, 'Delete');
    await this.press('Delete');
    await this.told(`Deleted “${name}”.`);
    await eventually(this.names).not.toContain(name);
  }

  async rename(name: string, newName: string) {
    await this.choose(name, 'Rename');
    await this.answer(newName);
    await this.page.getByRole('dialog').waitFor({ state: 'hidden' });
    await eventually(this.names).toContain(newName);
  }

  async saveVersion(label: string) {
    await this.press('Save a version');
    await this.answer(label);
    await this.page.getByRole('dialog').waitFor({ state: 'hidden' });
  }

  /** Opens a file, and saves it with more text. */
  async append(name: string, text: string) {
    await this.open(name);
    await eventually(this.editorText).toBe(await this.stored(await this.address()));
    await this.type(text);
    await this.save();
  }

  async tick(...names: string[]) {
    for (const name of names) await this.row(name).locator('[data-icon=check]').click();
  }

  told = (text: string) => eventually(() => this.text('notices')).toContain(text);
  asked = (text: string) => eventually(this.question).toContain(text);

  async type(text: string) {
    await this.page.locator('#editor').waitFor();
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
