import { asBytes } from '../../../common/bytes.js';
import { FsError } from '../../../common/fs-error.js';
import { joinPath } from '../../../common/paths.js';
import { typeRefusal, wrongType, wrongValue } from '../errors/refusals.js';
import { codecOf } from './encodings.js';

/** A path argument that has been checked. */
export class Path {
  /** As the caller spelled it, which is how errors and results spell it too. */
  readonly given: string;
  readonly #cwd: string;
  readonly #isUtf8: boolean;

  constructor(given: string, cwd: string, isUtf8 = true) {
    this.given = given;
    this.#cwd = cwd;
    this.#isUtf8 = isUtf8;
  }

  /** The exact text. Names are text, so bytes that are not UTF-8 are refused: decoding would merge different ones. */
  get exact(): string {
    if (!this.#isUtf8) throw new FsError('EINVAL', 'open', this.given, { reason: 'the name is not valid UTF-8' });
    return this.given;
  }

  /** What the core takes, whose relative paths start at the root. */
  get full(): string {
    const { exact } = this;
    return this.#cwd === '/' || !exact || exact.startsWith('/') ? exact : joinPath(this.#cwd, exact);
  }

  /** Absolute and clean, by the text alone, as from `path.resolve`. */
  get resolved(): string {
    const { exact } = this;
    return normalize(exact.startsWith('/') ? exact : `${this.#cwd}/${exact}`).replace(/(?<=.)\/$/, '');
  }

  /** Another spelling that starts at the same working directory. */
  respell(given: string): Path {
    return new Path(given, this.#cwd, this.#isUtf8);
  }

  /** What `path.join` makes of this path and one below it. */
  child(name: string): Path {
    return this.respell(normalize(joinPath(this.given, name)));
  }
}

/** Removes `.`, `..` and doubled slashes by the text alone, as `path.normalize` does. */
export function normalize(path: string): string {
  const isAbsolute = path.startsWith('/');
  const names: string[] = [];
  for (const name of path.split('/')) {
    if (!name || name === '.') continue;
    if (name !== '..') names.push(name);
    else if (names.length > 0 && names.at(-1) !== '..') names.pop();
    else if (!isAbsolute) names.push(name);
  }
  if (names.length === 0) return isAbsolute ? '/' : '.';
  return (isAbsolute ? '/' : '') + names.join('/') + (path.endsWith('/') ? '/' : '');
}

export function dirname(path: string): string {
  const match = /^(.*?)\/+[^/]+\/*$/s.exec(path);
  return match ? match[1] || '/' : path.startsWith('/') ? '/' : '.';
}

export function basename(path: string): string {
  return path.split('/').findLast(Boolean) ?? '';
}

/** Goes by shape, so that a polyfill's URL counts, but not what the old `url.parse` gives. */
function isUrl(value: unknown): value is URL {
  const { href, protocol, auth, path } = Object(value) as Record<string, unknown>;
  return Boolean(href && protocol) && auth === undefined && path === undefined;
}

/** The path of a `file:` URL. Anything else passes through. */
export function unwrapUrl(value: unknown): unknown {
  if (!isUrl(value)) return value;
  if (value.protocol !== 'file:') throw typeRefusal('ERR_INVALID_URL_SCHEME', 'The URL must be of scheme file');
  if (value.hostname) {
    throw typeRefusal('ERR_INVALID_FILE_URL_HOST', 'File URL host must be "localhost" or empty on linux');
  }
  if (/%2f/i.test(value.pathname)) {
    throw typeRefusal('ERR_INVALID_FILE_URL_PATH', 'File URL path must not include encoded / characters');
  }
  return decodeURIComponent(value.pathname);
}

/** Goes by tag, so that bytes from another realm count. */
function isByteArray(value: unknown): value is Uint8Array {
  return ArrayBuffer.isView(value) && (value as Uint8Array)[Symbol.toStringTag] === 'Uint8Array';
}

function spells(text: string, bytes: Uint8Array): boolean {
  if (!text.includes('\uFFFD')) return true;
  const encoded = asBytes(text);
  return encoded.length === bytes.length && encoded.every((byte, index) => byte === bytes[index]);
}

export function toPath(argument: unknown, name: string, cwd: string): Path {
  const value = typeof argument === 'string' ? argument : unwrapUrl(argument);
  if (typeof value !== 'string' && !isByteArray(value)) {
    throw wrongType(name, 'of type string or an instance of Buffer or URL', value);
  }
  const text = typeof value === 'string' ? value : codecOf('utf8').decode(value);
  if (text.includes('\0')) throw wrongValue(name, 'must be a string, Uint8Array, or URL without null bytes', value);
  return new Path(text, cwd, typeof value === 'string' || spells(text, value));
}
