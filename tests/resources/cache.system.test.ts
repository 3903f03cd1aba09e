import { describe } from 'vitest';
import { startFirefox, startWebKit } from '../storage/browsers/drivers.js';
import { cacheSuite } from './cache-suite.js';

describe('Firefox', () => cacheSuite(startFirefox));
describe('Firefox, private', () => cacheSuite(() => startFirefox({ isPrivate: true })));
describe('WebKit', () => cacheSuite(startWebKit));
