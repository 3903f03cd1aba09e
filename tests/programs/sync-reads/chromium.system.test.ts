import { startChromium } from '../../storage/browsers/drivers.js';
import { describeSyncReads } from './suite.js';

describeSyncReads(startChromium);
