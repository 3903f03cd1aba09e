export type * from './types.js';
export { allVersionsOf, type Versions, versionsOf } from './versions.js';
