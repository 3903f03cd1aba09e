import type { FileSystem } from 'qvfs';
import { shareFileSystem } from 'qvfs/port';

/** What the guest tells the page. The script can send anything in its place. */
export type Report = { logged: string } | { failure: string } | { isDone: true };

export interface RunOptions {
  /** Gets what the script logs. It must be shown as text. */
  onLine: (line: string) => void;
  signal: AbortSignal;
}

const MAX_LINES = 1000;
const MAX_LINE_LENGTH = 2000;

// The frame has no origin, so it gets no storage and cannot touch the page. Its policy shuts out the network. It runs
// the script in a worker, where an endless loop freezes nothing.
const FRAME = `<!doctype html>
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; worker-src blob:">
<script>
  onmessage = ({ data, ports, source }) => {
    if (source === parent) new Worker(URL.createObjectURL(new Blob([data.guest]))).postMessage(data.script, ports);
  };
</script>`;

/**
 * Runs a script that can reach `folder`, usually a sandbox, and nothing else. It resolves when the script's timers and
 * promises have ended and its changes are stored, and rejects if it throws or is stopped.
 */
export async function runScript(script: string, folder: FileSystem, { onLine, signal }: RunOptions): Promise<void> {
  // The frame's own requests would pass the service worker by, and fail offline. So it is handed its code.
  const { default: guest } = await import('./guest.js?script');
  signal.throwIfAborted();
  const [files, reports] = [new MessageChannel(), new MessageChannel()];
  const share = shareFileSystem(folder, files.port1);
  const frame = Object.assign(document.createElement('iframe'), { srcdoc: FRAME, hidden: true });
  frame.sandbox.add('allow-scripts');
  frame.onload = () => frame.contentWindow?.postMessage({ guest, script }, '*', [files.port2, reports.port2]);
  document.body.append(frame);

  try {
    await new Promise<void>((resolve, reject) => {
      let lines = 0;
      const asText = (value: unknown): string => (typeof value === 'string' ? value.slice(0, MAX_LINE_LENGTH) : '');
      reports.port1.onmessage = ({ data }: MessageEvent<Partial<Record<string, unknown>> | null>) => {
        if (data?.isDone) resolve();
        else if (data?.failure) reject(new Error(asText(data.failure)));
        else if (++lines > MAX_LINES) reject(new Error(`It logged more than ${MAX_LINES} lines.`));
        else onLine(asText(data?.logged));
      };
      share.addEventListener('close', () => share.error && reject(share.error));
      signal.addEventListener('abort', () => reject(signal.reason));
    });
  } finally {
    share.close();
    reports.port1.close();
    frame.remove();
  }
}
