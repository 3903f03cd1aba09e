import { FsError } from './fs-error.js';

/**
 * What an option of another call, or of Node's, means here: some of this call's own options, `{}` if it asks for
 * nothing that the call would not do anyway, or the reason to refuse it.
 */
export type Translation<Options> = (value: never) => Partial<Options> | string;

/** The options of one call. */
export interface OptionRules<Options> {
  /** Every option that it has, with the value that leaving it out stands for, or else `undefined`. */
  readonly defaults: { readonly [Name in keyof Required<Options>]: Options[Name] | undefined };
  /** Older spellings, and the options of similar calls that would change the result if they were ignored. */
  readonly borrowed?: Readonly<Record<string, Translation<Options>>>;
  /** The option that a bare string or number stands for, as in Node's `mkdir(path, 0o700)`. */
  readonly bare?: { readonly string?: string; readonly number?: string };
}

/** The call that the options are for. */
interface Caller {
  readonly operation: string;
  readonly path?: string;
}

const MAX_WARNINGS = 100;
/** A shorter name is one letter away from too many others. */
const MIN_LENGTH_OF_SLIP = 3;

const warnings = new Set<string>();

/** For a borrowed option that cannot be honoured: it is refused unless it has the value that asks for nothing. */
export function onlyIf(harmless: unknown, advice: string): (value: unknown) => Record<never, never> | string {
  return (value) => (value === harmless || value === null ? {} : advice);
}

/** For borrowed options that are refused with any value. */
export function refusing(advice: string, ...names: string[]): Record<string, ReturnType<typeof onlyIf>> {
  return Object.fromEntries(names.map((name) => [name, onlyIf(undefined, advice)]));
}

/**
 * A copy of a caller's options in the call's own spelling, with the defaults filled in. A slip must not destroy, so a
 * borrowed or misspelt option is honoured or gives `EINVAL`. Any other unknown one is ignored, with one warning.
 */
export function readOptions<Options extends object>(
  caller: Caller,
  given: unknown,
  rules: OptionRules<Options>,
): Options {
  const options: Record<string, unknown> = { ...rules.defaults };
  if (given === undefined) return options as Options;
  const fields = asFields(given, rules);
  if (!fields) throw refusal(caller, `its options must be an object, not ${describe(given)}`);
  for (const name in rules.defaults) if (fields[name] !== undefined) options[name] = fields[name];
  const others = Object.keys(fields).filter((name) => fields[name] !== undefined && !Object.hasOwn(options, name));
  return (others.length ? Object.assign(options, translate(caller, fields, others, rules)) : options) as Options;
}

function refusal({ operation, path }: Caller, reason: string): FsError {
  return new FsError('EINVAL', operation, path, { reason });
}

/** What the fields with these names, which are not the call's own, ask for in its own spelling. */
function translate<Options>(
  caller: Caller,
  fields: Record<string, unknown>,
  names: readonly string[],
  rules: OptionRules<Options>,
): Record<string, unknown> {
  const asked: Record<string, unknown> = {};
  const askedBy = new Map<string, string>();
  for (const name of names) {
    const meaning = meaningOf(name, fields[name], rules);
    if (typeof meaning === 'string') throw refusal(caller, `it has no option ${name}; ${meaning}`);
    if (!meaning) warnOnce(`qvfs: ${caller.operation} has no option ${name}, and ignores it`);
    for (const [own, value] of Object.entries(meaning ?? {})) {
      const earlier = askedBy.get(own) ?? (fields[own] !== undefined && own);
      if (earlier && (askedBy.has(own) ? asked : fields)[own] !== value)
        throw refusal(caller, `the options ${earlier} and ${name} contradict each other`);
      askedBy.set(own, name);
      asked[own] = value;
    }
  }
  return asked;
}

function asFields(given: unknown, { bare }: Pick<OptionRules<object>, 'bare'>): Record<string, unknown> | undefined {
  if (typeof given === 'object' && !Array.isArray(given)) return (given ?? {}) as Record<string, unknown>;
  const name = typeof given === 'string' ? bare?.string : typeof given === 'number' ? bare?.number : undefined;
  if (name) return { [name]: given };
  // `forEach` and `map` pass an index.
  return !given || typeof given === 'number' ? {} : undefined;
}

function describe(value: unknown): string {
  return Array.isArray(value) ? 'an array' : `a ${typeof value}`;
}

/** Undefined for an option that can be ignored. */
function meaningOf<Options>(name: string, value: unknown, rules: OptionRules<Options>): object | string | undefined {
  const { defaults, borrowed = {} } = rules;
  if (Object.hasOwn(borrowed, name)) return borrowed[name]?.(value as never);
  const meant = Object.keys({ ...defaults, ...borrowed }).find((known) => isSlipFor(name, known));
  if (!meant) return undefined;
  const asked = Object.hasOwn(defaults, meant) ? { [meant]: value } : borrowed[meant]?.(value as never);
  const isDefault = ([own, ownValue]: [string, unknown]): boolean => defaults[own as keyof Options] === ownValue;
  return typeof asked === 'object' && Object.entries(asked).every(isDefault) ? undefined : `did you mean ${meant}?`;
}

/** Whether the two differ only in case, and by one letter that is added, left out, replaced or swapped with the next. */
function isSlipFor(name: string, known: string): boolean {
  const [a, b] = [name.toLowerCase(), known.toLowerCase()];
  if (Math.max(a.length, b.length) < MIN_LENGTH_OF_SLIP) return a === b;
  let start = 0;
  while (start < a.length && a[start] === b[start]) start++;
  const restsMatch = (skipA: number, skipB: number): boolean => a.slice(start + skipA) === b.slice(start + skipB);
  const isSwap = a[start] === b[start + 1] && a[start + 1] === b[start] && restsMatch(2, 2);
  return isSwap || restsMatch(1, 1) || restsMatch(1, 0) || restsMatch(0, 1);
}

function warnOnce(message: string): void {
  if (warnings.has(message) || warnings.size === MAX_WARNINGS) return;
  warnings.add(message);
  console.warn('%s', message);
}
