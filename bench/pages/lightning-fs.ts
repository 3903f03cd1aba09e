import LightningFS from '@isomorphic-git/lightning-fs';
import { stepsFor } from './fs-steps.js';

export const run = stepsFor(async () => {
  const { promises } = new LightningFS('bench');
  return { promises, flush: () => promises.flush() };
});
