/** What tells one version of a file from another. */
export interface Validators {
  /** A strong entity tag, with its quotes. */
  etag: string;
  /** In milliseconds, but a whole number of seconds, as `Last-Modified` gives it. */
  modified: number;
}

const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];
/** The preferred form of a date, and the two obsolete ones that a recipient must accept. */
const DATE_FORMS = [
  /^[A-Z][a-z]{2}, (?<day>\d\d) (?<month>\w{3}) (?<year>\d{4}) (?<time>\d\d:\d\d:\d\d) GMT$/,
  /^[A-Z][a-z]+day, (?<day>\d\d)-(?<month>\w{3})-(?<year>\d\d) (?<time>\d\d:\d\d:\d\d) GMT$/,
  /^[A-Z][a-z]{2} (?<month>\w{3}) (?<day>[ \d]\d) (?<time>\d\d:\d\d:\d\d) (?<year>\d{4})$/,
];

/** The status that a GET or HEAD gets in place of the file, if any. The order is that of RFC 9110, section 13.2.2. */
export function failedPrecondition(request: Headers, { etag, modified }: Validators): 304 | 412 | undefined {
  const [ifMatch, ifNoneMatch] = [request.get('if-match'), request.get('if-none-match')];
  // A date that is missing or not valid is NaN, so its condition is ignored.
  const hasChanged =
    ifMatch === null ? modified > parseDate(request.get('if-unmodified-since')) : !matches(ifMatch, [etag]);
  if (hasChanged) return 412;
  const isKnown =
    ifNoneMatch === null
      ? modified <= parseDate(request.get('if-modified-since'))
      : matches(ifNoneMatch, [etag, `W/${etag}`]);
  return isKnown ? 304 : undefined;
}

/** Whether `If-Range`, if there is one, names this version. */
export function allowsRange(request: Headers, { etag, modified }: Validators): boolean {
  const version = request.get('if-range');
  return version === null || version === etag || parseDate(version) === modified;
}

function matches(list: string, tags: string[]): boolean {
  return list === '*' || (list.match(/(W\/)?"[^"]*"/g) ?? []).some((tag) => tags.includes(tag));
}

/** `Date.parse` alone takes nearly anything, and reads one of the forms as local time. */
function parseDate(text: string | null): number {
  const fields = DATE_FORMS.map((form) => form.exec(text ?? '')?.groups).find(Boolean);
  const { day = '', month = '', year = '', time = '' } = fields ?? {};
  const fullYear = year.length === 2 ? widenYear(Number(year)) : year;
  const monthNumber = String(MONTHS.indexOf(month) + 1).padStart(2, '0');
  const date = fields ? Date.parse(`${fullYear}-${monthNumber}-${day.replace(' ', '0')}T${time}Z`) : NaN;
  // Some engines take 31 February for a day in March.
  return new Date(date).getUTCDate() === Number(day) ? date : NaN;
}

/** The latest year with these last two digits that is at most 50 years ahead. */
function widenYear(digits: number): number {
  const latest = new Date().getUTCFullYear() + 50;
  return latest - ((latest - digits) % 100);
}
