import { describeStorage } from './browser-suite.js';
import { startWebKit } from './drivers.js';

describeStorage(startWebKit);
