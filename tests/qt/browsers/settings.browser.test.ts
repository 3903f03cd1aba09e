import { startChromium } from '../../storage/browsers/drivers.js';
import { settingsSuite } from './settings-suite.js';

settingsSuite(startChromium);
