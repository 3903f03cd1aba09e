import { Minimatch } from 'minimatch';
import { DIALECT } from '../calls/glob.js';
import { wrongType, wrongValue } from '../errors/refusals.js';

type Matcher = (name: string) => unknown;

function toMatcher(rule: unknown, name: string): Matcher {
  if (typeof rule === 'function') return rule as Matcher;
  if (Object.prototype.toString.call(rule) === '[object RegExp]') return (path) => path.search(rule as RegExp) >= 0;
  if (typeof rule !== 'string') throw wrongType(name, 'of type string or an instance of RegExp or Function', rule);
  if (!rule) throw wrongValue(name, 'must be a non-empty string', rule);
  const pattern = new Minimatch(rule, { ...DIALECT, matchBase: true });
  return (path) => pattern.match(path);
}

/** Checks the `ignore` of `watch`, and gives the test for a path. Ignoring a folder ignores all that is in it. */
export function toIgnoreTest(ignore: unknown): (path: string) => boolean {
  if (ignore == null) return () => false;
  const matchers = Array.isArray(ignore)
    ? ignore.map((rule, index) => toMatcher(rule, `options.ignore[${index}]`))
    : [toMatcher(ignore, 'options.ignore')];
  const isIgnored = (path: string): boolean =>
    (path.includes('/') && isIgnored(path.slice(0, path.lastIndexOf('/')))) || matchers.some((test) => test(path));
  return isIgnored;
}
