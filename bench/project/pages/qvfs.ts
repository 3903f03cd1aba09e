import { mount } from 'qvfs';
import { createNodeFs } from 'qvfs/fs';
import { stepsFor, systemOver } from './steps.js';

export const run = stepsFor(async () => systemOver(createNodeFs(await mount('bench')).promises));
