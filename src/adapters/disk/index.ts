export { diskFolder } from './disk-folder.js';
export type * from './types.js';
