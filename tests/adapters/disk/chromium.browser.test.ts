import { startChromium } from '../../storage/browsers/drivers.js';
import { describePrivateFolders } from './private-folder-suite.js';

describePrivateFolders(startChromium);
