// As in an Angular app: promises, timers and the event handlers of IndexedDB are replaced before qvfs loads.
import 'zone.js';

export * from '../faults.page.js';
