import { asBytes, isBinary } from '../../common/bytes.js';
import { FsError } from '../../common/fs-error.js';
import { readOptions } from '../../common/options.js';
import {
  compressionProblem,
  type CompressionAlgorithm,
  type CompressionOptions,
} from '../write/compression-options.js';
import { warnOnConsole } from '../host.js';
import { PARSE } from '../options.js';
import { qrcText, type QrcReporter } from './qrc-text.js';
import { readXml, type Tag } from './qrc-xml.js';
import { splitPath } from '../split-path.js';

/** One `<file>` of a .qrc. Add its `data` and it is an input for `writeRcc`. */
export interface QrcFile extends CompressionOptions {
  /** The file or folder to read, relative to the .qrc unless it is absolute. */
  source: string;
  /** Where it goes in the bundle: the prefix, then the alias or the source. It starts with `/`. */
  path: string;
  /** The `lang` of its `<qresource>`. */
  locale?: string;
  /** Whether to store the file without its contents. */
  empty: boolean;
  /** The place of the tag, such as `app.qrc:3`. */
  origin: string;
}

/** Options of {@link parseQrc}. */
export interface ParseQrcOptions {
  /** What messages call the file. */
  fileName?: string;
  /** Tells whether a source exists as written. If it does, its backslashes and outer spaces are left alone. */
  exists?: (source: string) => boolean;
  /** Hears of everything that was forgiven or looks unintended. The default is `console.warn`. */
  onWarning?: (message: string) => void;
}

const MAX_SIZE = 32 * 2 ** 20;
const WHOLE_NUMBER = /^\s*[+-]?\d+\s*$/;

/**
 * Lists the files that a .qrc names, in order, without reading them. Pass bytes to have the encoding detected.
 * A malformed file throws `EBADMSG` with the line.
 */
export function parseQrc(qrc: string | Uint8Array | ArrayBuffer, options: ParseQrcOptions = {}): QrcFile[] {
  options = readOptions({ operation: 'parseQrc' }, options, PARSE);
  const { fileName } = options;
  if (typeof qrc !== 'string' && !isBinary(qrc)) {
    throw new FsError('EINVAL', 'parseQrc', fileName, { reason: 'pass the text or the bytes of a .qrc file' });
  }
  const source = typeof qrc === 'string' ? qrc : asBytes(qrc);
  if (source.length > MAX_SIZE) {
    const reason = `${fileName ?? 'the file'} is larger than ${MAX_SIZE / 2 ** 20} MiB, the limit for a .qrc`;
    throw new FsError('EFBIG', 'parseQrc', fileName, { reason });
  }
  return new QrcReader(options).read(source);
}

class QrcReader implements QrcReporter {
  readonly #options: ParseQrcOptions;

  constructor(options: ParseQrcOptions) {
    this.#options = options;
  }

  read(source: string | Uint8Array): QrcFile[] {
    const root = readXml(qrcText(source, this), this);
    if (root.name !== 'RCC') throw this.error(root.line, `unexpected tag <${root.name}>; a .qrc starts with <RCC>`);
    const files = this.#tagsIn(root, 'qresource', 'legal')
      .filter((tag) => tag.name === 'qresource')
      .flatMap((group) => this.#group(group));
    if (files.length === 0) this.warn(root.line, 'no resources are listed');
    return files;
  }

  warn(line: number, message: string): void {
    (this.#options.onWarning ?? warnOnConsole)(`${this.#origin(line)}: ${message}`);
  }

  error(line: number, message: string): FsError {
    return new FsError('EBADMSG', 'parseQrc', this.#options.fileName, { reason: `${this.#origin(line)}: ${message}` });
  }

  #origin(line: number): string {
    return this.#options.fileName ? `${this.#options.fileName}:${line}` : `line ${line}`;
  }

  /** The child tags of an element that may hold only these tags and no text. */
  #tagsIn(parent: Tag, ...allowed: [string, ...string[]]): Tag[] {
    return parent.children.flatMap((child) => {
      if ('text' in child && child.text.trim() === '') return [];
      if ('name' in child && allowed.includes(child.name)) return [child];
      const found = 'name' in child ? `tag <${child.name}>` : `text '${child.text.trim().slice(0, 40)}'`;
      throw this.error(child.line, `unexpected ${found}; <${parent.name}> holds <${allowed[0]}> tags`);
    });
  }

  #group(group: Tag): QrcFile[] {
    this.#checkAttributes(group, ['prefix', 'lang']);
    // Unlike an alias, a prefix keeps its `.` and `..`.
    const prefix = (this.#nameAttribute(group, 'prefix') ?? '').split('/').filter(Boolean);
    const locale = group.attributes.get('lang');
    return this.#tagsIn(group, 'file').flatMap((tag) => {
      const source = this.#source(tag);
      if (source === undefined) return [];
      this.#checkAttributes(tag, ['alias', 'compression-algorithm', 'compress', 'threshold', 'empty']);
      return {
        source,
        path: ['', ...prefix, cleanAlias(this.#nameAttribute(tag, 'alias') ?? source)].join('/'),
        ...(locale && { locale }),
        ...this.#compression(tag),
        empty: this.#empty(tag),
        origin: this.#origin(tag.line),
      };
    });
  }

  #source(tag: Tag): string | undefined {
    const runs = tag.children.flatMap((child) => {
      if ('name' in child) throw this.error(child.line, `unexpected tag <${child.name}>; <file> holds a path`);
      return child.text.trim() === '' ? [] : [child.text];
    });
    const [written, second] = runs;
    if (second !== undefined) throw this.error(tag.line, `a comment splits the path after '${written?.trim()}'`);
    if (written === undefined) {
      this.warn(tag.line, 'skipping a <file> that names nothing');
      return undefined;
    }
    const tidy = written.trim().replaceAll('\\', '/');
    if (tidy === written || this.#options.exists?.(written)) return written;
    const cause = written.includes('\\') ? 'takes backslashes only on Windows' : 'does not trim paths';
    this.warn(tag.line, `reading ${JSON.stringify(written)} as "${tidy}"; rcc ${cause}`);
    return tidy;
  }

  /** rcc accepts these oddities, so changing them would give desktop and web different paths. */
  #nameAttribute(tag: Tag, attribute: string): string | undefined {
    const value = tag.attributes.get(attribute);
    if (value?.includes('\\')) this.warn(tag.line, `the backslash in ${attribute}="${value}" is part of a name; use /`);
    else if (value !== value?.trim()) this.warn(tag.line, `the spaces in ${attribute}="${value}" are part of the name`);
    return value;
  }

  #checkAttributes(tag: Tag, known: string[]): void {
    for (const name of tag.attributes.keys()) {
      if (!known.includes(name) && !/^xmlns$|:/.test(name)) {
        this.warn(tag.line, `ignoring the attribute '${name}'; <${tag.name}> takes ${known.join(', ')}`);
      }
    }
  }

  #compression({ attributes, line }: Tag): CompressionOptions {
    const options: CompressionOptions = {};
    const algorithm = attributes.get('compression-algorithm');
    const level = attributes.get('compress');
    const threshold = attributes.get('threshold');
    if (algorithm !== undefined) options.compression = algorithm as CompressionAlgorithm;
    if (level !== undefined) options.level = WHOLE_NUMBER.test(level) ? Number(level) : NaN;
    if (threshold !== undefined) {
      const valid = WHOLE_NUMBER.test(threshold);
      if (!valid) this.warn(line, `threshold="${threshold}" is not a whole number, so it counts as 0`);
      options.threshold = valid ? Number(threshold) : 0;
    }
    const problem = compressionProblem(options);
    if (problem) throw this.error(line, problem);
    return options;
  }

  #empty({ attributes, line }: Tag): boolean {
    const value = attributes.get('empty') ?? 'false';
    if (!/^(true|false)$/i.test(value)) throw this.error(line, `empty="${value}" must be true or false`);
    return value.toLowerCase() === 'true';
  }
}

/** Resolves dots and drops leading `../` as rcc does, which leaves a lone `.` or `..` in place. */
function cleanAlias(alias: string): string {
  const names = splitPath(alias);
  if (alias.startsWith('/') || alias === '') return names.join('/');
  return names.filter((name) => name !== '..').join('/') || (names[0] ?? '.');
}
