import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Page } from 'playwright-core';
import { onTestFinished } from 'vitest';
import { launch, type LaunchOptions } from '../../support/browser.js';
import { launchFirefox } from '../../support/firefox.js';
import type { DrivenTab, Driver } from './browser-suite.js';

/** Calls the page module through a driver that can only evaluate text. */
function remote(evaluate: (expression: string) => Promise<unknown>): DrivenTab['call'] {
  const caller =
    (name: string) =>
    async (...args: unknown[]) => {
      const answer = await evaluate(`pageModule
        .then((module) => module[${JSON.stringify(name)}](...${JSON.stringify(args)}))
        .then((value) => ({ value }), (error) => ({ error: error + '\\n' + error.stack }))
        .then(JSON.stringify)`);
      const { value, error } = JSON.parse(answer as string);
      if (error) throw new Error(error);
      return value;
    };
  return new Proxy({}, { get: (_, name: string) => (name === 'then' ? undefined : caller(name)) }) as DrivenTab['call'];
}

/** Closes a tab whose process a blank window shares until the test is over, so that Chromium does not end it. */
export async function closeKeepingProcess(page: Page): Promise<void> {
  const [blank] = await Promise.all([page.waitForEvent('popup'), page.evaluate(() => void open())]);
  onTestFinished(() => blank.close());
  await page.close();
}

export async function startChromium(options: LaunchOptions = {}): Promise<Driver> {
  const browser = await launch(options);
  return {
    engine: 'chromium',
    async open(url) {
      const { call, page } = await browser.open({ url });
      return {
        call: call as DrivenTab['call'],
        reload: async () => void (await page.reload()),
        close: (how) => (how?.keepsProcess ? closeKeepingProcess(page) : page.close()),
      };
    },
    restart: options.incognito ? undefined : () => browser.restart(),
    close: () => browser.close(),
  };
}

export async function startFirefox({ isPrivate = false, preferences = {} } = {}): Promise<Driver> {
  const browser = await launchFirefox({ isPrivate, preferences });
  return {
    engine: 'firefox',
    async open(url) {
      const page = await browser.open(url);
      return {
        call: remote((text) => page.evaluate(text)),
        reload: async () => void (await page.reload()),
        close: () => page.close(),
      };
    },
    restart: isPrivate ? undefined : browser.restart,
    close: browser.close,
  };
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** WebKitGTK under WebDriver. Its context keeps nothing on disk and refuses Blobs, like Safari's private mode. */
export async function startWebKit(): Promise<Driver> {
  const port = await freePort();
  const child = spawn('xvfb-run', ['-a', 'WebKitWebDriver', `--port=${port}`], { detached: true, stdio: 'ignore' });
  await once(child, 'spawn');
  let base = `http://127.0.0.1:${port}`;
  async function send(method: string, path: string, body?: object) {
    const response = await fetch(base + path, { method, body: body && JSON.stringify(body) });
    const { value } = await response.json();
    if (!response.ok) throw new Error(`WebKit: ${path}: ${value.error} ${value.message}`);
    return value;
  }
  for (let tries = 0; !(await send('GET', '/status').catch(() => false)); tries++) {
    if (tries === 300) throw new Error('WebKitWebDriver did not start');
    await sleep(100);
  }
  const { sessionId } = await send('POST', '/session', {
    capabilities: { alwaysMatch: { timeouts: { script: 280_000 } } },
  });
  base += `/session/${sessionId}`;
  const first = await send('GET', '/window');
  const inWindow = async (handle: string, method: string, path: string, body?: object) => {
    await send('POST', '/window', { handle });
    return send(method, path, body);
  };
  return {
    engine: 'webkit',
    async open(url) {
      const { handle } = await inWindow(first, 'POST', '/window/new', { type: 'window' });
      await inWindow(handle, 'POST', '/url', { url });
      return {
        call: remote((text) => inWindow(handle, 'POST', '/execute/sync', { script: `return ${text}`, args: [] })),
        reload: () => inWindow(handle, 'POST', '/refresh', {}),
        close: () => inWindow(handle, 'DELETE', '/window'),
      };
    },
    async close() {
      await send('DELETE', '').finally(() => process.kill(-child.pid!));
    },
  };
}
