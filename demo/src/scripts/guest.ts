// Runs inside the sandboxed frame, in a worker. It is bundled apart from the page.

import { bindQt, type FileSystem } from 'qvfs';
import { connectFileSystem } from 'qvfs/port';
import { countPendingWork } from './pending-work.js';
import type { Report } from './run-script.js';

/** The script's name in stack traces. */
const SOURCE = 'users-script';

function describe(value: unknown): string {
  return typeof value === 'object' && !(value instanceof Error) ? JSON.stringify(value) : String(value);
}

function lineOf(error: unknown): number | undefined {
  const line = error instanceof Error && new RegExp(`${SOURCE}:(\\d+)`).exec(error.stack ?? '')?.[1];
  return line ? Number(line) : undefined;
}

onmessage = ({ data: script, ports: [filesPort, reportsPort] }: MessageEvent<string>) => {
  if (!filesPort || !reportsPort) return;
  const report = (message: Report): void => reportsPort.postMessage(message);
  const log = (...values: unknown[]): void => report({ logged: values.map(describe).join(' ') });
  const failureOf = (error: unknown, line = lineOf(error)): Report => ({
    failure: (line ? `Line ${line}: ` : '') + (describe(error) || 'It threw an empty string.'),
  });

  // Only the event of an uncaught syntax error tells its line. The script's first line is the first line here too.
  const lastLine = script.split(/\r\n?|\n/).length;
  self.onerror = (message, _file, line = 0, _column, error) => {
    report(failureOf(error ?? message, Math.min(line, lastLine)));
    return true;
  };
  const main = (0, eval)(`(async (fs, qt, console) => {${script}\n})\n//# sourceURL=${SOURCE}`);
  // The frames of qvfs must not crowd out the script's.
  Error.stackTraceLimit = 100;

  function run(fs: FileSystem): void {
    function fail(event: Event, error: unknown): void {
      event.preventDefault();
      const reportFailure = (): void => report(failureOf(error));
      fs.flush().then(reportFailure, reportFailure);
    }
    self.onerror = null;
    addEventListener('error', (event) => fail(event, event.error));
    addEventListener('unhandledrejection', (event) => fail(event, event.reason));

    const whenIdle = countPendingWork();
    main(fs, bindQt(fs), { ...console, log, info: log, warn: log, error: log, debug: log });
    whenIdle(() => void fs.flush().then(() => report({ isDone: true })));
  }
  connectFileSystem(filesPort).then(run, (error: unknown) => report(failureOf(error)));
};
