import type { FileSystem } from 'qvfs';
import { shareFileSystem } from 'qvfs/port';
import type { Envelope } from './pair.js';

export type Reply = ReturnType<typeof JSON.parse>;

/** Speaks the protocol by hand. `ask` gives the answer, or the notice that the port has closed. */
export function rawGuest(shared: FileSystem) {
  const { port1, port2: port } = new MessageChannel();
  const share = shareFileSystem(shared, port1);
  const received: Envelope[] = [];
  let waiting = (_reply: Reply) => {};
  let closing: Reply | undefined;
  let receipt = 0;
  port.onmessage = ({ data }) => {
    const reply = JSON.parse(data.text);
    received.push(data);
    receipt = reply.receipt ?? receipt;
    if (reply.notice === 'close') closing = reply;
    if (closing || !reply.notice) waiting(reply);
  };
  const send = (message: unknown) =>
    new Promise<Reply>((resolve) => {
      waiting = resolve;
      if (closing) resolve(closing);
      port.postMessage(message);
    });
  const envelope = (request: unknown, bytes?: ArrayBuffer) => ({
    qvfs: 1,
    text: JSON.stringify({ id: 1, receipt, request }),
    bytes,
  });
  return {
    share,
    port,
    received,
    send,
    envelope,
    ask: (request: unknown, bytes?: ArrayBuffer) => send(envelope(request, bytes)),
  };
}

export const stepOf = (command: object, path: string, more = {}) => ({
  command,
  path,
  now: Date.now(),
  ids: [],
  ...more,
});
export const syncOf = (...steps: object[]) => ({ type: 'sync', groups: [{ kind: 'awaited', steps, observed: [] }] });
