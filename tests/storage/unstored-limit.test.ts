import { expect, onTestFinished, test } from 'vitest';
import type { FileSystem } from '../../src/index.js';
import { MemoryStore } from '../../src/storage/memory-store.js';
import { open } from './stores.js';

const MIB = 1 << 20;
const piece = new Uint8Array(MIB).fill(7);

async function limitedTo(maxUnstoredBytes: number) {
  const fs = await open(new MemoryStore(), { syncReads: true, maxUnstoredBytes });
  onTestFinished(() => fs.close());
  return fs;
}

/** Repeats a change without yielding, and gives how often it was taken. */
function countUntilRefused(change: (count: number) => unknown, reason = /^ENOSPC: .*await fs\.flush\(\)/) {
  let count = 0;
  expect(() => {
    for (; count < 1000; count++) change(count);
  }).toThrow(reason);
  return count;
}

const fill = (fs: FileSystem) => countUntilRefused((count) => fs.writeFileSync(`/tmp/${count}`, piece));

test('a refused write changes nothing, leaves room to clean up, and is taken after a flush', async () => {
  const fs = await limitedTo(8.5 * MIB);
  expect(fill(fs)).toBe(8);
  expect(fs.exists('/tmp/8')).toBe(false);
  fs.remove('/tmp/0');
  await fs.flush();
  fs.writeFileSync('/tmp/8', piece);
  expect(fs.list('/tmp')).toHaveLength(8);
});

test('a first change may be larger than the limit, and can be renamed', async () => {
  const fs = await limitedTo(MIB / 2);
  fs.writeFileSync('/draft', piece);
  fs.rename('/draft', '/file');
  await fs.flush();
  expect(fs.stat('/file').size).toBe(MIB);
});

test('changes without contents count too', async () => {
  const fs = await limitedTo(100 << 10);
  const count = countUntilRefused((count) => fs.mkdir(`/tmp/${count}`));
  await fs.flush();
  fs.mkdir('/tmp/more');
  expect(fs.list('/tmp')).toHaveLength(count + 1);
});

test('a transaction has the same limit, and its flush makes room', async () => {
  const fs = await limitedTo(8.5 * MIB);
  await fs.transaction(async (tx) => {
    expect(fill(tx)).toBe(8);
    await tx.flush();
    tx.writeFileSync('/tmp/8', piece);
  });
  expect(fs.list('/tmp')).toHaveLength(9);
});

test('a removed file can be rewritten without end, but not grow past the limit', async () => {
  const fs = await limitedTo(8.5 * MIB);
  const handle = fs.open('/scratch', 'w+');
  fs.remove('/scratch');
  for (let round = 0; round < 20; round++) handle.write(piece, 0);
  expect(countUntilRefused(() => handle.write(piece), /^ENOSPC: .*removed file/)).toBe(7);
  expect(handle.stat().size).toBe(8 * MIB);
});
