import { describe } from 'vitest';
import { startFirefox, startWebKit } from '../../storage/browsers/drivers.js';
import { settingsSuite } from './settings-suite.js';

describe('Firefox', () => settingsSuite(startFirefox));
describe('WebKit', () => settingsSuite(startWebKit));
