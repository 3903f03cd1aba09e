import { asBytes } from '../../../common/bytes.js';
import { systemError } from '../errors/system-error.js';
import { inLaterTask, nodeProcess } from '../host.js';
import type { Store, Target } from './open-file.js';

type Print = (bytes: Uint8Array) => void;

/** What is printed is never stored, so there is nothing to wait for. */
export const UNSTORED: Store = { atomic: async (changes) => changes(), flush: async () => undefined };

/** A console takes whole lines. A line's beginning waits for the rest only until the end of the task. */
function printToConsole(method: 'log' | 'error'): Print {
  const decoder = new TextDecoder();
  let unfinished = '';
  let isWaiting = false;
  const finish = (): void => {
    isWaiting = false;
    if (unfinished) console[method]('%s', unfinished);
    unfinished = '';
  };
  return (bytes) => {
    const lines = decoder.decode(bytes, { stream: true }).split('\n');
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() ?? '';
    for (const line of lines) console[method]('%s', line);
    if (unfinished && !isWaiting) inLaterTask(finish);
    isWaiting ||= !!unfinished;
  };
}

/** Descriptor 1 or 2: the stream of that name where `process` has one, and else the console. */
export function openStandardStream(name: 'stdout' | 'stderr'): Target {
  let toConsole: Print | undefined;
  const refuseRead = (): never => {
    throw systemError('EBADF', 'read');
  };
  const refuseChange = (syscall: string) => (): never => {
    throw systemError('EINVAL', syscall);
  };
  const times = { atimeMs: 0, mtimeMs: 0, ctimeMs: 0, birthtimeMs: 0 };
  return {
    size: 0,
    stat: () => ({ type: 'device', id: 0, mode: 0o620, size: 0, ...times }),
    read: refuseRead,
    readSync: refuseRead,
    readIntoSync: refuseRead,
    write(data) {
      // A copy, as the stream may keep it, and the program use its buffer again.
      const bytes = asBytes(data).slice();
      const stream = nodeProcess()?.[name];
      if (stream?.write) stream.write(bytes);
      else (toConsole ??= printToConsole(name === 'stdout' ? 'log' : 'error'))(bytes);
      return bytes.length;
    },
    truncate: refuseChange('ftruncate'),
    chmod: refuseChange('fchmod'),
    setTimes: refuseChange('futime'),
    flush: UNSTORED.flush,
    close: () => undefined,
  };
}
