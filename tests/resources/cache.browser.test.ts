import { describe } from 'vitest';
import { startChromium } from '../storage/browsers/drivers.js';
import { cacheSuite } from './cache-suite.js';

describe('on disk', () => cacheSuite(startChromium));
describe('in a private window', () => cacheSuite(() => startChromium({ incognito: true })));
