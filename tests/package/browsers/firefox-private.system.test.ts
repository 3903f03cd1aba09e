import { startFirefox } from '../../storage/browsers/drivers.js';
import { describeShipped } from './shipped.js';

describeShipped(() => startFirefox({ isPrivate: true }), 'esbuild', { stopsListeners: true });
