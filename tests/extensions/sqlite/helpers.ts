import { readdirSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { mount, type MountOptions } from 'qvfs';
import { sqliteStorage } from 'qvfs/sqlite';
import { onTestFinished } from 'vitest';
import { connect } from '../../../src/extensions/sqlite/node-sqlite.js';
import { scratch } from '../../tools/cli/support.js';

export const MIB = 1 << 20;

export const newPath = () => join(scratch(), 'app.db');
export const filesBeside = (path: string) => readdirSync(dirname(path), { recursive: true, encoding: 'utf8' }).sort();

export const bytesOnDisk = (path: string) =>
  statSync(path).size + (statSync(`${path}-wal`, { throwIfNoEntry: false })?.size ?? 0);

/** A mount that ends with the test. */
export async function mountAt(path: string, options: MountOptions = {}, name = 'app') {
  const fs = await mount(name, { storage: sqliteStorage(path), ...options });
  onTestFinished(() => fs.close().catch(() => undefined));
  return fs;
}

/** A connection as another program would have it. */
export function rawConnection(path: string) {
  const connection = connect(path, false);
  onTestFinished(() => connection.close());
  return connection;
}

export function query(path: string, sql: string) {
  const connection = connect(path, false);
  try {
    return connection
      .prepare(sql)
      .all()
      .map((row) => Object.values(row as object));
  } finally {
    connection.close();
  }
}
