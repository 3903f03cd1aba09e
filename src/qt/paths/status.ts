import type { Stat } from '../../core/types.js';

/** What the file system and the resource tree can both say of an entry. Resources lack some times. */
export type Status = Pick<Stat, 'type' | 'mode' | 'size'> & Partial<Stat>;

export const READ = 0o400;
export const WRITE = 0o200;
export const EXECUTE = 0o100;

/** A mode has an octal digit for each party. Qt has a hexadecimal one, and two for the owner, who is also the user. */
const ALL_ACCESS = 0b111;
const QT_OWNER_SHIFT = 12;
const QT_USER_SHIFT = 8;
const QT_GROUP_SHIFT = 4;

/** The fields of a `Status`, in the order of the values of `FileTime`. */
const TIME_FIELDS = ['atimeMs', 'birthtimeMs', 'ctimeMs', 'mtimeMs'] as const;

/** Qt's permission bits for a Unix mode. */
export function permissionsOf(mode = 0): number {
  const owner = (mode >> 6) & ALL_ACCESS;
  const group = (mode >> 3) & ALL_ACCESS;
  const other = mode & ALL_ACCESS;
  return (owner << QT_OWNER_SHIFT) | (owner << QT_USER_SHIFT) | (group << QT_GROUP_SHIFT) | other;
}

/** The Unix mode for Qt's permission bits. */
export function modeOf(permissions: number): number {
  const owner = ((permissions >> QT_OWNER_SHIFT) | (permissions >> QT_USER_SHIFT)) & ALL_ACCESS;
  const group = (permissions >> QT_GROUP_SHIFT) & ALL_ACCESS;
  const other = permissions & ALL_ACCESS;
  return (owner << 6) | (group << 3) | other;
}

/** The time that a `FileTime` names. */
export function timeOf(status: Status | undefined, time: number): Date | null {
  const field = TIME_FIELDS[time];
  const ms = field && status?.[field];
  return ms === undefined ? null : new Date(ms);
}
