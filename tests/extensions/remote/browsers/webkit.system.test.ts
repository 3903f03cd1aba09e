import { startWebKit } from '../../../storage/browsers/drivers.js';
import { describeRemoteFolders } from './suite.js';

describeRemoteFolders(startWebKit);
