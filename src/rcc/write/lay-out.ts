import { asBytes, dataViewOf, type Bytes } from '../../common/bytes.js';
import { FsError } from '../../common/fs-error.js';
import {
  COMPRESSION_FLAGS,
  HEADER_FLAGS,
  HEADER_NAMES,
  HEADER_PAYLOADS,
  HEADER_TREE,
  HEADER_VERSION,
  headerSize,
  MAGIC,
  NODE_FLAGS,
  nodeSize,
} from '../format.js';
import type { LocaleNumbering } from '../locales.js';

/** A section as bytes, or as something that can put its bytes in place without making a copy first. */
export type Section = Uint8Array | { readonly length: number; writeTo(bundle: Uint8Array, start: number): void };

export interface Sections {
  readonly payloads: Section;
  readonly names: Section;
  readonly tree: Uint8Array;
}

/** Qt reads offsets as signed. */
const MAX_BUNDLE_SIZE = 2 ** 31 - 1;

/** Puts a header before the sections. The format has no place for `numbering`, but Qt ignores what follows the tree. */
export function layOutBundle(version: number, { payloads, names, tree }: Sections, numbering?: LocaleNumbering): Bytes {
  const mark = asBytes(numbering ? `qvfs:${numbering}` : '');
  const payloadsAt = headerSize(version);
  const namesAt = payloadsAt + payloads.length;
  const treeAt = namesAt + names.length;
  const markAt = treeAt + tree.length;
  checkBundleSize(markAt + mark.length);

  const bundle = new Uint8Array(markAt + mark.length);
  const view = dataViewOf(bundle);
  view.setUint32(0, MAGIC);
  view.setUint32(HEADER_VERSION, version);
  view.setUint32(HEADER_TREE, treeAt);
  view.setUint32(HEADER_PAYLOADS, payloadsAt);
  view.setUint32(HEADER_NAMES, namesAt);
  if (version > 2) view.setUint32(HEADER_FLAGS, compressionFlagsIn(tree, version));
  const put = (section: Section, at: number): void =>
    'writeTo' in section ? section.writeTo(bundle, at) : bundle.set(section, at);
  put(payloads, payloadsAt);
  put(names, namesAt);
  put(tree, treeAt);
  put(mark, markAt);
  return bundle;
}

export function checkBundleSize(size: number): void {
  if (size <= MAX_BUNDLE_SIZE) return;
  throw new FsError('EFBIG', 'writeRcc', '', { reason: 'a bundle must be smaller than 2 GiB; split it in two' });
}

function compressionFlagsIn(tree: Uint8Array, version: number): number {
  const view = dataViewOf(tree);
  const step = nodeSize(version);
  let flags = 0;
  for (let at = 0; at + step <= tree.length; at += step) flags |= view.getUint16(at + NODE_FLAGS);
  return flags & COMPRESSION_FLAGS;
}
