export { sqliteStorage } from './sqlite-storage.js';
