import { decodeRecord, type LogRecord } from '../format/log-record.js';
import type { Tail } from '../store.js';
import { Checkpoint } from '../table/checkpoint.js';

/** What has been stored since a tab last looked. */
export interface DecodedTail {
  readonly records: LogRecord[];
  readonly checkpoint: Checkpoint | undefined;
}

/** Undefined if the log does not lead on from `position`: it was truncated, or is damaged. */
export function decodeTail(tail: Tail, position: number): DecodedTail | undefined {
  const checkpoint = Checkpoint.decode(tail.checkpoint);
  if (tail.checkpoint !== undefined && (!checkpoint || checkpoint.retention.floor > position)) return undefined;
  const records = tail.log.map(decodeRecord);
  const sound = records.every((record, index) => record?.head.position === position + index + 1);
  return sound ? { records: records as LogRecord[], checkpoint } : undefined;
}
