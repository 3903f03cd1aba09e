import { deflateSync } from 'node:zlib';

export interface Node {
  name: string;
  /** For a folder: the index of its first child, and their number. */
  children?: [number, number];
  payload?: Uint8Array | string;
  flags?: number;
  /** `territory << 16 | language`. */
  locale?: number;
}

const u32 = (value: number) => Buffer.from(value.toString(16).padStart(8, '0'), 'hex');
const u16 = (value: number) => u32(value).subarray(2);

/** Lays out nodes exactly as given, node 0 being the root, so that tests can build what no writer would. */
export function craft(nodes: Node[], version = 3) {
  const payloads: Buffer[] = [];
  const names: Buffer[] = [];
  let payloadSize = 0;
  let nameSize = 0;
  const tree = nodes.map(({ name, children, payload = '', flags = children ? 2 : 0, locale = 1 }) => {
    const fields = children ? [children[1], children[0]] : [locale, payloadSize];
    const record = Buffer.concat([u32(nameSize), u16(flags), ...fields.map(u32), Buffer.alloc(version > 1 ? 8 : 0)]);
    const bytes = Buffer.from(payload);
    names.push(u16(name.length), u32(0), Buffer.from(name, 'utf16le').swap16());
    payloads.push(u32(bytes.length), bytes);
    nameSize += 6 + 2 * name.length;
    payloadSize += 4 + bytes.length;
    return record;
  });
  const header = [version, 24 + payloadSize + nameSize, 24, 24 + payloadSize, 0].map(u32);
  return new Uint8Array(Buffer.concat([Buffer.from('qres'), ...header, ...payloads, ...names, ...tree]));
}

/** A bundle with these nodes directly below the root. */
export const flat = (nodes: Node[], version?: number) =>
  craft([{ name: '', children: [1, nodes.length] }, ...nodes], version);

export function zlibFile(name: string, contents: Uint8Array | string, declared = contents.length): Node {
  return { name, flags: 1, payload: Buffer.concat([u32(declared), deflateSync(contents)]) };
}

export function failureOf(action: () => unknown) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error('it did not fail');
}
