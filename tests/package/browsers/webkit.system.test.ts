import { startWebKit } from '../../storage/browsers/drivers.js';
import { describeShipped } from './shipped.js';

describeShipped(startWebKit, 'terser');
