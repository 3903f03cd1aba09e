// The tables, which docs/internals/storage-format.md describes.
import { FORMAT_VERSION } from '../../engine.js';
import type { Database } from './database.js';

/** "qvfs" in ASCII. */
export const APPLICATION_ID = 0x71766673;
/** Larger pages store large files faster, and make a small commit write more. */
export const PAGE_SIZE = 16 << 10;
/** SQLite reads a value only as a whole, so a pack's data is cut into pieces of this size. */
export const PIECE_SIZE = 64 << 10;
/** The key of a piece is its pack's id, followed by so many bits for its index. */
export const PIECE_BITS = 8;

export const SCHEMA = `
  PRAGMA application_id = ${APPLICATION_ID};
  PRAGMA user_version = ${FORMAT_VERSION};
  CREATE TABLE IF NOT EXISTS file_systems (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL UNIQUE)`;

/** Each file system has these to itself. So every key is a row id, and a commit has no index to write. */
const COLUMNS = {
  log: 'position INTEGER PRIMARY KEY, bytes BLOB',
  checkpoint: 'position INTEGER PRIMARY KEY, log_from INTEGER, bytes BLOB',
  pages: 'id INTEGER PRIMARY KEY, bytes BLOB',
  packs: 'id INTEGER PRIMARY KEY, size INTEGER, born INTEGER, layout TEXT',
  pieces: 'key INTEGER PRIMARY KEY, bytes BLOB',
};

export type Tables = Record<keyof typeof COLUMNS, string>;

const KINDS = Object.keys(COLUMNS) as (keyof Tables)[];

export function tablesOf(id: number): Tables {
  return Object.fromEntries(KINDS.map((kind) => [kind, `${kind}_${id}`])) as Tables;
}

/** Names are stored as JSON, which keeps those with lone surrogates apart. */
export function findFileSystem(database: Database, name: string): number | undefined {
  return database.all<{ id: number }>('SELECT id FROM file_systems WHERE name = ?', JSON.stringify(name))[0]?.id;
}

export function createFileSystem(database: Database, name: string): number {
  const isNew = database.run('INSERT OR IGNORE INTO file_systems (name) VALUES (?)', JSON.stringify(name));
  const id = findFileSystem(database, name) as number;
  if (isNew) for (const kind of KINDS) database.run(`CREATE TABLE ${tablesOf(id)[kind]} (${COLUMNS[kind]})`);
  return id;
}

export function dropFileSystem(database: Database, name: string): void {
  const id = findFileSystem(database, name);
  if (!id) return;
  database.run('DELETE FROM file_systems WHERE id = ?', id);
  for (const table of Object.values(tablesOf(id))) database.run(`DROP TABLE ${table}`);
}
