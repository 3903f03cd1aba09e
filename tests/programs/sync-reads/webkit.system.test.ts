import { startWebKit } from '../../storage/browsers/drivers.js';
import { describeSyncReads } from './suite.js';

describeSyncReads(startWebKit);
