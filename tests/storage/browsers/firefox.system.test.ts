import { describeStorage } from './browser-suite.js';
import { startFirefox } from './drivers.js';

// Firefox refuses single values above 255 MiB.
describeStorage(startFirefox, { largeFile: 300 });
