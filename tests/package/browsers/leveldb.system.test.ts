import { startChromium } from '../../storage/browsers/drivers.js';
import { describeShipped } from './shipped.js';

describeShipped(() => startChromium({ store: 'LevelDB' }), 'esbuild');
