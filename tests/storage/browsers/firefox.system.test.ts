import { describeStorage } from './browser-suite.js';
import { startFirefox } from './drivers.js';

// Firefox refuses single values above 255 MiB, and stops the script that is running when it ends a tab's process.
describeStorage(startFirefox, { largeFile: 300, stopsListeners: true });
