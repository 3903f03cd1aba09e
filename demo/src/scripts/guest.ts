// Runs inside the sandboxed frame, in a worker. It is bundled apart from the page.

import { bindQt } from 'qvfs';
import { connectFileSystem } from 'qvfs/port';
import type { Report } from './run-script.js';

const AsyncFunction = (async () => {}).constructor;

function describe(value: unknown): string {
  return typeof value === 'object' && !(value instanceof Error) ? JSON.stringify(value) : String(value);
}

async function run(script: string, filesPort: MessagePort, report: (report: Report) => void): Promise<void> {
  const log = (...values: unknown[]): void => report({ line: values.map(describe).join(' ') });
  const fs = await connectFileSystem(filesPort);
  const scope = { fs, qt: bindQt(fs), console: { ...console, log, info: log, warn: log, error: log } };
  try {
    await AsyncFunction(...Object.keys(scope), script)(...Object.values(scope));
  } finally {
    await fs.flush();
  }
}

onmessage = ({ data: script, ports: [filesPort, reportsPort] }: MessageEvent<string>) => {
  if (!filesPort || !reportsPort) return;
  const report = (message: Report): void => reportsPort.postMessage(message);
  const fail = (error: unknown): void => report({ failure: describe(error) || 'It threw an empty string.' });
  addEventListener('error', ({ message }) => fail(message));
  addEventListener('unhandledrejection', ({ reason }) => fail(reason));
  run(script, filesPort, report).then(() => report({ isDone: true }), fail);
};
