// Qt stores a time as a Julian day, the milliseconds since midnight, and a zone. A wall time here is the first two as
// one number, which counts milliseconds as if the zone were UTC.

export const DAY = 86_400_000;
const JULIAN_DAY_OF_1970 = 2_440_588;
const MINUTE = 60_000;

/** How a QDateTime names its zone. */
export const TimeSpec = { Local: 0, Utc: 1, Offset: 2, Zone: 3 } as const;
/** The same in the formats of Qt 4 and Qt 5.1, which store no offset or zone. */
export const OldTimeSpec = { Local: -1, Utc: 2, Offset: 3 } as const;

/** Goes by tag, so that dates from another realm count. */
export function isDate(value: unknown): value is Date {
  return Object.prototype.toString.call(value) === '[object Date]';
}

export function julianDayOf(wallTime: number): number {
  return Math.floor(wallTime / DAY) + JULIAN_DAY_OF_1970;
}

export function startOfDay(julianDay: number): number {
  return (julianDay - JULIAN_DAY_OF_1970) * DAY;
}

/** Null for a time that no `Date` can hold. */
export function dateAt(time: number): Date | null {
  const date = new Date(time);
  return Number.isNaN(date.getTime()) ? null : date;
}

export function localWallTime(date: Date): number {
  return date.getTime() - Math.round(date.getTimezoneOffset() * MINUTE);
}

/** NaN if there is no such time. */
export function fromLocalWallTime(wallTime: number): number {
  return Date.parse(dateAt(wallTime)?.toISOString().replace('Z', '') ?? '');
}

/** NaN if there is no such time or IANA zone. Where clocks were changed, it goes by the earlier offset, as Qt does. */
export function fromWallTimeIn(timeZone: string, wallTime: number): number {
  try {
    const format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
    const offsetAt = (time: number): number => {
      const [, sign, hours = 0, minutes = 0, seconds = 0] = /GMT(?:(.)(\d+):(\d+)(?::(\d+))?)?/.exec(
        format.format(time),
      )!;
      return (sign === '+' ? 1 : -1) * ((Number(hours) * 60 + Number(minutes)) * MINUTE + Number(seconds) * 1000);
    };
    const offsets = [offsetAt(wallTime - DAY), offsetAt(wallTime + DAY)] as const;
    return wallTime - (offsets.find((offset) => offsetAt(wallTime - offset) === offset) ?? offsets[0]);
  } catch {
    return NaN;
  }
}
