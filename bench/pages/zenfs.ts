import { configureSingle, promises } from '@zenfs/core';
import { IndexedDB } from '@zenfs/dom';
import { stepsFor } from './fs-steps.js';

export const run = stepsFor(async () => {
  await configureSingle({ backend: IndexedDB, storeName: 'bench' });
  return { promises };
});
