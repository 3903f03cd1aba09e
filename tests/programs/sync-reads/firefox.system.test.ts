import { startFirefox } from '../../storage/browsers/drivers.js';
import { describeSyncReads } from './suite.js';

describeSyncReads(startFirefox);
