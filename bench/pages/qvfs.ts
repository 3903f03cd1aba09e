import { mount } from 'qvfs';
import { createNodeFs } from 'qvfs/fs';
import { stepsFor } from './fs-steps.js';

export const run = stepsFor(async () => ({ promises: createNodeFs(await mount('bench')).promises }));
