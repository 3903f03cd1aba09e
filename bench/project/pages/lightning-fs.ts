import LightningFS from '@isomorphic-git/lightning-fs';
import { stepsFor, systemOver } from './steps.js';

export const run = stepsFor(async () => {
  const { promises } = new LightningFS('bench');
  // It opens its database on the first call.
  await promises.readdir('/');
  return { ...systemOver(promises), flush: () => promises.flush() };
});
