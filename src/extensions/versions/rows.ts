// A history is an annex, and each of its versions a mark. See docs/versions.md.
import { type Entry, type Mark, readMark, targetOfMark } from '../../engine.js';

export { annexesIn as historiesIn, type AnnexKey as HistoryKey, nameOfAnnex as nameOfHistory } from '../../engine.js';
export { type Keeper, KEEPER_PREFIX, keepersIn, markRowsIn, type Stretch } from '../../engine.js';

/** Its `root` is the top sheet of its manifest. Of the addresses that it has brought, it uses all that are not holes. */
export interface VersionRow extends Omit<Mark, 'fields'> {
  /** Its row's name. It is higher than that of every earlier version. */
  readonly number: number;
  readonly time: number;
  readonly files: number;
  readonly bytes: number;
}

/** What a save knows of a version before it has a row. */
export type NewVersion = Omit<VersionRow, 'number' | 'id' | 'time'>;

export function toVersion(entry: Entry, number: number): VersionRow {
  const { fields, ...mark } = readMark(entry);
  const [files = 0, bytes = 0] = fields;
  return { ...mark, number, time: entry.birthtime, files, bytes };
}

export function targetOf(version: NewVersion): string {
  return targetOfMark({ ...version, fields: [version.files, version.bytes] });
}
