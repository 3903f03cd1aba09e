import { startFirefox } from '../../storage/browsers/drivers.js';
import { describeShipped } from './shipped.js';

// Firefox refuses single values above 255 MiB, and stops the script that is running when it ends a tab's process.
describeShipped(startFirefox, 'terser', { largeFile: 300, stopsListeners: true });
