// As much of `node:sqlite` as is used here. Node 20 has neither the module nor its types.
import { failure } from './errors.js';

export type Value = number | string | Uint8Array;

export interface Statement {
  run(...values: Value[]): { changes: number };
  all(...values: Value[]): unknown[];
}

export interface Connection {
  readonly isTransaction: boolean;
  exec(sql: string): void;
  prepare(sql: string): Statement;
  close(): void;
}

interface NodeSqlite {
  readonly DatabaseSync: new (location: string, options: { readOnly: boolean }) => Connection;
  readonly backup?: unknown;
}

export function requireSqlite(): NodeSqlite {
  const sqlite = process.getBuiltinModule('node:sqlite') as NodeSqlite | undefined;
  // `backup` came with `isTransaction`, and after URIs.
  if (sqlite?.backup) return sqlite;
  throw failure(
    'ENOTSUP',
    `qvfs/sqlite needs node:sqlite of Node 22.17 or later, and this is Node ${process.versions.node}`,
  );
}

/** `location` is an absolute path or a `file:` URI. */
export function connect(location: string, readOnly: boolean): Connection {
  return new (requireSqlite().DatabaseSync)(location, { readOnly });
}

export function pragma(connection: Pick<Connection, 'prepare'>, name: string): number {
  return (connection.prepare(`PRAGMA ${name}`).all() as [Record<string, number>])[0][name] as number;
}

/** Reads a pragma through a connection of its own. Closing a descriptor of `node:fs` would drop this process's locks. */
export function peek(location: string, name: string): number {
  const connection = connect(location, true);
  try {
    return pragma(connection, name);
  } finally {
    connection.close();
  }
}
