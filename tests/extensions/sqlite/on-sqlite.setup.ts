// Puts SQLite in the place of every store in memory that a suite opens. The project `on-sqlite` runs suites with it.

import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, vi } from 'vitest';
import { Database } from '../../../src/extensions/sqlite/database.js';
import { createFileSystem, PIECE_BITS, tablesOf } from '../../../src/extensions/sqlite/schema.js';
import { sqliteStorage } from '../../../src/extensions/sqlite/sqlite-storage.js';
import { SqliteStore } from '../../../src/extensions/sqlite/sqlite-store.js';

const folder = mkdtempSync(join(tmpdir(), 'qvfs-on-sqlite-'));
afterAll(() => rmSync(folder, { recursive: true }));
let count = 0;

vi.mock('../../../src/mount.js', async (original) => {
  const real = await original<typeof import('../../../src/mount.js')>();
  const mount: typeof real.mount = (name, options) =>
    real.mount(
      name,
      options?.storage === 'memory' ? { ...options, storage: sqliteStorage(join(folder, `${++count}.db`)) } : options,
    );
  return { ...real, mount };
});

const path = join(folder, 'stores.db');
const database = (await Database.open(path, {
  creates: true,
  isWritable: true,
  durability: 'relaxed',
  timeout: Infinity,
}))!;

/** Like a store in memory, it has no limit, several mounts share it, and tests look into it and damage its packs. */
class StandIn extends SqliteStore {
  constructor() {
    super(database, createFileSystem(database, `${++count}`));
  }

  get log() {
    const rows = database.all<{ position: number }>(`SELECT position, bytes FROM ${tablesOf(this.identity).log}`);
    return new Map(rows.map((row) => [row.position, row]));
  }

  get packs() {
    const { packs, pieces } = tablesOf(this.identity);
    const damage = `UPDATE ${pieces} SET bytes = zeroblob(length(bytes)) WHERE key >> ${PIECE_BITS} = ?`;
    const rows = database.all<{ id: number; size: number }>(`SELECT id, size FROM ${packs}`);
    return new Map(rows.map(({ id, size }) => [id, { data: { length: size, fill: () => database.run(damage, id) } }]));
  }

  override async availableBytes() {
    return Infinity;
  }

  override close() {}
}

vi.mock('../../../src/storage/memory-store.js', () => ({ MemoryStore: StandIn }));
