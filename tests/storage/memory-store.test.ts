import { expect, test } from 'vitest';
import { MemoryStore } from '../../src/storage/memory-store.js';
import { CONFORMANCE } from './conformance.js';

test.each(Object.entries(CONFORMANCE))('the store in memory %s', async (_name, run) => {
  const store = new MemoryStore();
  await expect(run(store, store, true)).resolves.toBeUndefined();
});
