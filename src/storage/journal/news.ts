import { Checkpoint } from '../table/checkpoint.js';
import { decodeRecord, type LogRecord } from '../format/log-record.js';
import type { Tail } from '../store.js';

/** What other tabs have stored since this one last looked. */
export interface News {
  readonly records: LogRecord[];
  readonly checkpoint: Checkpoint | undefined;
}

/** Undefined if the log does not lead on from `position`: it was truncated, or is damaged. */
export function decodeNews(tail: Tail, position: number): News | undefined {
  const checkpoint = Checkpoint.decode(tail.checkpoint);
  if (tail.checkpoint !== undefined && (!checkpoint || checkpoint.floor > position)) return undefined;
  const records = tail.log.map(decodeRecord);
  const sound = records.every((record, index) => record?.head.position === position + index + 1);
  return sound ? { records: records as LogRecord[], checkpoint } : undefined;
}
