import { dataViewOf, type Bytes } from '../../common/bytes.js';
import { FsError } from '../../common/fs-error.js';
import { readOptions } from '../../common/options.js';
import { Bundle } from '../read/bundle.js';
import { compressionProblem, type CompressionOptions } from './compression-options.js';
import { Compressor, type ZstdEncoder } from './compressor.js';
import {
  FLAG_DIRECTORY,
  LANGUAGE_C,
  NEWEST_VERSION,
  NODE_CHILD_COUNT,
  NODE_FIRST_CHILD,
  NODE_FLAGS,
  NODE_LOCALE,
  NODE_NAME,
  NODE_PAYLOAD,
  NODE_TIME,
  nodeSize,
} from '../format.js';
import { sourceDate, warnOnConsole } from '../host.js';
import type { LocaleNumbering } from '../locales.js';
import { INPUT, WRITE } from '../options.js';
import { checkBundleSize, layOutBundle } from './lay-out.js';
import { planTree, sortedChildren, type PlannedDirectory, type PlannedNode } from './plan-tree.js';
import { pathOf, type RccInput } from './rcc-input.js';
import { NameSection, PayloadSection } from './sections.js';

/** Options of {@link writeRcc}. */
export interface WriteRccOptions extends CompressionOptions {
  /** 3, the default, needs Qt 5.13 and 2 needs Qt 5.8. 1 stores no times. */
  formatVersion?: 1 | 2 | 3;
  /** The Qt that will read the files that have a locale. The default is `qt6`. */
  localeNumbering?: LocaleNumbering;
  /** Replaces every time, as a date or in milliseconds. In Node the default comes from `SOURCE_DATE_EPOCH`. */
  lastModified?: Date | number;
  /** The zstd encoder, or `false` for none. The default is Node's, which it has from 22.15. */
  zstd?: ZstdEncoder | false;
  /** Hears of duplicates, unknown languages and the like. The default is `console.warn`. */
  onWarning?: (message: string) => void;
  /** Called before each file is read and compressed. */
  onProgress?: (done: number, total: number, path: string) => void;
}

/** Builds a binary bundle that Qt and qvfs can register. The same files give the same bytes, in whatever order. */
export function writeRcc(inputs: Iterable<RccInput>, options: WriteRccOptions = {}): Bytes {
  options = readOptions({ operation: 'writeRcc' }, options, WRITE);
  const { formatVersion = NEWEST_VERSION, localeNumbering = 'qt6' } = options;
  const warn = options.onWarning ?? warnOnConsole;
  const problem = optionsProblem(options);
  if (problem) throw new FsError('EINVAL', 'writeRcc', '', { reason: problem });
  const fixedTime = options.lastModified === undefined ? sourceDate(warn) : new Date(options.lastModified).getTime();

  const { nodes, childRanges } = numberNodes(planTree(checked(inputs), localeNumbering, warn));
  const files = nodes.filter((node) => 'input' in node);
  const compressor = new Compressor({ ...options, formatVersion }, warn);
  const names = new NameSection();
  const payloads = new PayloadSection();
  const tree = new Uint8Array(nodes.length * nodeSize(formatVersion));
  const view = dataViewOf(tree);
  let done = 0;
  nodes.forEach((node, index) => {
    const at = index * nodeSize(formatVersion);
    if (index > 0) view.setUint32(at + NODE_NAME, names.add(node.name));
    if (formatVersion > 1) view.setBigInt64(at + NODE_TIME, BigInt(fixedTime ?? node.time));
    if ('input' in node) {
      options.onProgress?.(done++, files.length, pathOf(node.input));
      const { bytes, flags } = compressor.payloadOf(node.input);
      view.setUint16(at + NODE_FLAGS, flags);
      view.setUint32(at + NODE_LOCALE, node.locale);
      view.setUint32(at + NODE_PAYLOAD, payloads.add(bytes));
      checkBundleSize(payloads.length);
    } else {
      const [count, first] = childRanges.get(node)!;
      view.setUint16(at + NODE_FLAGS, FLAG_DIRECTORY);
      view.setUint32(at + NODE_CHILD_COUNT, count);
      view.setUint32(at + NODE_FIRST_CHILD, first);
    }
  });

  const hasLocales = files.some(({ locale }) => locale !== LANGUAGE_C);
  const bundle = layOutBundle(formatVersion, { payloads, names, tree }, hasLocales ? localeNumbering : undefined);
  warnOfLimits(bundle, localeNumbering, warn);
  return bundle;
}

function optionsProblem(options: WriteRccOptions): string | undefined {
  const { formatVersion = NEWEST_VERSION, localeNumbering = 'qt6', lastModified = 0 } = options;
  if (![1, 2, 3].includes(formatVersion)) return 'the format version must be 1, 2 or 3';
  if (!['qt5', 'qt6'].includes(localeNumbering)) return "localeNumbering must be 'qt5' or 'qt6'";
  if (Number.isNaN(new Date(lastModified).getTime())) return 'lastModified is not a valid date';
  if (options.compression === 'zstd' && formatVersion < 3) return 'zstd compression requires format version 3';
  return compressionProblem(options);
}

function checked(inputs: Iterable<RccInput>): RccInput[] {
  const list = Symbol.iterator in Object(inputs) ? [...inputs] : undefined;
  if (!list?.every((input) => typeof input?.path === 'string' || Array.isArray(input?.path))) {
    throw new FsError('EINVAL', 'writeRcc', '', { reason: 'pass a list of files, each as { path, data }' });
  }
  for (const input of list) readOptions({ operation: 'writeRcc', path: pathOf(input) }, input, INPUT);
  return list;
}

/** Puts the nodes in their stored order, in which the children of a directory are neighbours. */
function numberNodes(root: PlannedDirectory): {
  nodes: PlannedNode[];
  childRanges: Map<PlannedDirectory, [count: number, first: number]>;
} {
  const nodes: PlannedNode[] = [root];
  const childRanges = new Map<PlannedDirectory, [number, number]>();
  for (const node of nodes) {
    if ('input' in node) continue;
    const children = sortedChildren(node);
    childRanges.set(node, [children.length, nodes.length]);
    for (const child of children) nodes.push(child);
  }
  return { nodes, childRanges };
}

/** Qt has no limits, so a bundle past ours is still written, but the build is the time to hear of it. */
function warnOfLimits(bundle: Uint8Array, localeNumbering: LocaleNumbering, warn: (message: string) => void): void {
  try {
    new Bundle(bundle, { localeNumbering });
  } catch (error) {
    if (!(error instanceof FsError && error.code === 'EFBIG')) throw error;
    warn(`qvfs will load this bundle only with raised limits: ${error.reason}`);
  }
}
