import { describeStorage } from './browser-suite.js';
import { startChromium } from './drivers.js';

describeStorage(startChromium);
