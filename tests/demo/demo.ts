import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { build } from 'vite';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { projectRoot } from '../../scripts/entries.js';
import { drop } from '../adapters/web/drop.js';
import { type Browser, launch, serve, type Site } from '../support/browser.js';
import { App, eventually } from './app.js';

type Files = Record<string, string | Uint8Array>;

/** Builds the demo as `npm start` does. */
async function buildDemo(outDir: string): Promise<void> {
  // Under Vitest's NODE_ENV, Vite would make a development build.
  const { NODE_ENV } = process.env;
  process.env.NODE_ENV = 'production';
  await build({ root: join(projectRoot, 'demo'), logLevel: 'error', cacheDir: `${outDir}-cache`, build: { outDir } });
  process.env.NODE_ENV = NODE_ENV;
}

/** The built demo, its server and a browser. */
class Demo {
  site!: Site;
  browser!: Browser;
  readonly #work = mkdtempSync(join(tmpdir(), 'qvfs-demo-'));

  async start() {
    const folder = join(this.#work, 'built');
    const options = { locale: 'en-US', permissions: ['clipboard-read', 'clipboard-write'] };
    [this.browser] = await Promise.all([launch(options), buildDemo(folder)]);
    this.site = await serve({ folder });
  }

  async stop() {
    await Promise.all([this.browser.close(), this.site.stop()]);
    rmSync(this.#work, { recursive: true });
  }

  /** Opens a tab until the test ends. An uncaught error in it fails the test. */
  open = async (path = '/home/user/README.md'): Promise<App> => {
    const { page, errors } = await this.browser.open(this.site, `/#${path}`);
    onTestFinished(async () => {
      await page.close();
      expect(errors).toEqual([]);
    });
    await page.locator('#app').waitFor();
    return new App(page);
  };

  /** Opens a tab in a new folder of `/tmp` that holds the files. */
  openFresh = async (name: string, files: Files = {}): Promise<App> => {
    const app = await this.open('/tmp');
    if (Object.keys(files).length) {
      for (const [path, contents] of Object.entries(files)) this.onDisk(join(name, path), contents);
      await drop(app.page, [join(this.#work, name)]);
      await eventually(app.names).toContain(name);
    } else {
      await app.create('Folder', name);
    }
    await app.open(name);
    return app;
  };

  onDisk = (name: string, contents: string | Uint8Array): string => {
    const path = join(this.#work, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, contents);
    return path;
  };
}

/** One demo for all the tests of a file. */
export function useDemo(): Demo {
  const demo = new Demo();
  beforeAll(() => demo.start());
  afterAll(() => demo.stop());
  return demo;
}
