import { crc32, deflateRawSync } from 'node:zlib';
import { mount, type FileSystem } from 'qvfs';
import { exportZip, type ExportZipOptions } from 'qvfs/zip';
import { onTestFinished } from 'vitest';

/** One entry of a hand-made archive. Every field can be made to lie. */
export interface Entry {
  name: string | Uint8Array;
  data?: string | Uint8Array;
  /** A Unix mode with its type bits. Without one the entry is from DOS. */
  mode?: number;
  dosAttributes?: number;
  flags?: number;
  method?: number;
  packed?: Uint8Array;
  crc?: number;
  size?: number;
  offset?: number;
  extra?: Record<number, Uint8Array>;
}

export const link = (name: string, data: string): Entry => ({ name, data, mode: 0o120777 });
export const hex = (digits: string) => Buffer.from(digits.replaceAll(' ', ''), 'hex');

export function pack(...fields: [bytes: 2 | 4, value: number][]): Buffer {
  return Buffer.concat(
    fields.map(([bytes, value]) => {
      const buffer = Buffer.alloc(bytes);
      buffer.writeUIntLE(value, 0, bytes);
      return buffer;
    }),
  );
}

/** Writes an archive with none of the code under test. Its entries are dated 2020-03-04 05:06:08. */
export function makeZip(entries: Entry[], comment: string | Uint8Array = ''): Buffer<ArrayBuffer> {
  const bodies: Uint8Array[] = [];
  const records: Uint8Array[] = [];
  let position = 0;
  for (const entry of entries) {
    const { mode = 0, flags = 0, method = 8, dosAttributes = 0, offset = position } = entry;
    const [name, data] = [Buffer.from(entry.name), Buffer.from(entry.data ?? '')];
    const packed = entry.packed ?? (method === 8 ? deflateRawSync(data) : data);
    const fields = Object.entries(entry.extra ?? {});
    const extra = Buffer.concat(fields.flatMap(([id, bytes]) => [pack([2, +id], [2, bytes.length]), bytes]));
    const shared = Buffer.concat([
      pack([2, 20], [2, flags], [2, method], [2, (5 << 11) | (6 << 5) | 4], [2, (40 << 9) | (3 << 5) | 4]),
      pack([4, entry.crc ?? crc32(data)], [4, packed.length], [4, entry.size ?? data.length]),
      pack([2, name.length], [2, extra.length]),
    ]);
    const body = Buffer.concat([pack([4, 0x04034b50]), shared, name, extra, packed]);
    const rest = pack([2, 0], [2, 0], [2, 0], [2, dosAttributes], [2, mode], [4, offset]);
    records.push(pack([4, 0x02014b50], [2, mode ? 0x314 : 0x14]), shared, rest, name, extra);
    bodies.push(body);
    position += body.length;
  }
  const [directory, text, count] = [Buffer.concat(records), Buffer.from(comment), entries.length % 0x10000];
  const end = pack([4, 0x06054b50], [4, 0], [2, count], [2, count], [4, directory.length], [4, position]);
  return Buffer.concat([...bodies, directory, end, pack([2, text.length]), text]);
}

export async function newFs(): Promise<FileSystem> {
  const fs = await mount('zip', { storage: 'memory' });
  onTestFinished(() => fs.close());
  return fs;
}

export async function exportBytes(fs: FileSystem, path: string, options?: ExportZipOptions): Promise<Buffer> {
  return Buffer.from(await new Response(exportZip(fs, path, options)).arrayBuffer());
}

/** Every path below a folder, with all that an archive should keep of it. */
export async function describeTree(fs: FileSystem, root: string, below = ''): Promise<Record<string, unknown>[]> {
  const rows = [];
  for (const { name } of fs.list(`${root}/${below}`).sort((a, b) => (a.name < b.name ? -1 : 1))) {
    const path = below + name;
    const place = `${root}/${path}`;
    const { type, mode, mtimeMs } = fs.lstat(place);
    const row = { path, type, mode, mtimeMs };
    if (type === 'directory') rows.push(row, ...(await describeTree(fs, root, `${path}/`)));
    else if (type === 'symlink') rows.push({ ...row, target: fs.readlink(place) });
    else rows.push({ ...row, contents: Buffer.from(await fs.readFile(place)).toString('base64') });
  }
  return rows;
}

export const pathsIn = async (fs: FileSystem, root: string) => (await describeTree(fs, root)).map(({ path }) => path);

/** The text of each file in a described tree, and `null` for each folder. */
export function textsIn(rows: Record<string, unknown>[]): Record<string, string | null> {
  const textOf = (contents: unknown) => (typeof contents === 'string' ? atob(contents) : null);
  return Object.fromEntries(rows.map(({ path, contents }) => [path, textOf(contents)]));
}
