import type { Stat } from '../../core/types.js';

/** What the file system and the resource tree can both say of an entry. Resources lack some times. */
export type Status = Pick<Stat, 'type' | 'mode' | 'size'> & Partial<Stat>;

export const READ = 0o400;
export const WRITE = 0o200;
export const EXECUTE = 0o100;

/** Qt's permission bits for a Unix mode. */
export function permissionsOf(mode = 0): number {
  return ((mode >> 6) & 7) * 0x1100 + ((mode & 0o70) << 1) + (mode & 7);
}

/** The Unix mode for Qt's permission bits. */
export function modeOf(permissions: number): number {
  return (((permissions >> 6) | (permissions >> 2)) & 0o700) | ((permissions >> 1) & 0o70) | (permissions & 7);
}

/** The time that a `FileTime` names. */
export function timeOf(status: Status | undefined, time: number): Date | null {
  const ms = [status?.atimeMs, status?.birthtimeMs, status?.ctimeMs, status?.mtimeMs][time];
  return ms === undefined ? null : new Date(ms);
}
