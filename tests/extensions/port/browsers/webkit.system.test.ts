import { startWebKit } from '../../../storage/browsers/drivers.js';
import { describeFrames } from './frame-suite.js';

describeFrames(startWebKit);
