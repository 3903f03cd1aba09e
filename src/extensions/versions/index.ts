export type * from './types.js';
export { allVersionsOf, moveVersions, type Versions, versionsOf } from './versions.js';
