import { createOPFS } from 'opfs-worker';
import { stepsFor, systemOver } from './steps.js';

export const run = stepsFor(async () => {
  const fs = createOPFS({ hashAlgorithm: false });
  // It starts its worker on the first call.
  await fs.readDir('/');
  return systemOver(fs as unknown as Parameters<typeof systemOver>[0]);
});
