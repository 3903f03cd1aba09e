import { dataViewOf } from '../../common/bytes.js';
import { EXTRA } from './format.js';

/** NTFS counts steps of 100 ns from 1601. */
const NTFS_STEPS_PER_MS = 10_000n;
const NTFS_EPOCH_MS = -11_644_473_600_000;
const NTFS_TIMES_TAG = 1;
const HAS_MTIME = 1;

/** The basic fields for a time. They are local, count from 1980 and go in steps of two seconds. */
export function dosTimeOf(mtime: number): { date: number; time: number } {
  const at = new Date(Math.min(Math.max(mtime, new Date(1980, 0, 1).getTime()), new Date(2099, 11, 31).getTime()));
  return {
    date: ((at.getFullYear() - 1980) << 9) | ((at.getMonth() + 1) << 5) | at.getDate(),
    time: (at.getHours() << 11) | (at.getMinutes() << 5) | (at.getSeconds() >> 1),
  };
}

/** Extra fields for a time: in seconds for Unix tools, and to the millisecond for Windows tools and for us. */
export function timeFields(mtime: number): Record<number, Uint8Array> {
  const ntfs = new Uint8Array(32);
  const steps = BigInt(Math.max(Math.round(mtime) - NTFS_EPOCH_MS, 0)) * NTFS_STEPS_PER_MS;
  const view = dataViewOf(ntfs);
  view.setUint16(4, NTFS_TIMES_TAG, true);
  view.setUint16(6, 24, true);
  for (const offset of [8, 16, 24]) view.setBigUint64(offset, steps, true);

  const seconds = Math.floor(mtime / 1000);
  if (seconds !== (seconds | 0)) return { [EXTRA.ntfsTimes]: ntfs };
  const unix = Uint8Array.of(HAS_MTIME, 0, 0, 0, 0);
  dataViewOf(unix).setInt32(1, seconds, true);
  return { [EXTRA.ntfsTimes]: ntfs, [EXTRA.unixTime]: unix };
}

/** An entry's time from the most exact field it has, or undefined if it has none. */
export function readTime(dosDate: number, dosTime: number, extra: Map<number, Uint8Array>): number | undefined {
  const ntfs = dataViewOf(extra.get(EXTRA.ntfsTimes) ?? new Uint8Array());
  if (ntfs.byteLength >= 16 && ntfs.getUint16(4, true) === NTFS_TIMES_TAG && ntfs.getBigUint64(8, true)) {
    return Number(ntfs.getBigUint64(8, true) / NTFS_STEPS_PER_MS) + NTFS_EPOCH_MS;
  }

  const year = 1980 + (dosDate >> 9);
  const unix = extra.get(EXTRA.unixTime);
  const seconds = (unix?.[0] ?? 0) & HAS_MTIME ? unix?.subarray(1) : extra.get(EXTRA.oldUnix)?.subarray(4);
  if (seconds && seconds.length >= 4) {
    // Only the basic field can tell a time before 1970 from one after 2038.
    return 1000 * (year < 2038 ? dataViewOf(seconds).getInt32(0, true) : dataViewOf(seconds).getUint32(0, true));
  }

  if (!dosDate) return undefined;
  const [month, day] = [((dosDate >> 5) & 15) - 1, dosDate & 31];
  return new Date(year, month, day, dosTime >> 11, (dosTime >> 5) & 63, (dosTime & 31) * 2).getTime();
}
