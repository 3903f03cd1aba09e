// What the recipe is compared with: PGlite's own IndexedDB storage, which also stores each query before it resolves.
import { PGlite } from '@electric-sql/pglite';

export const db = await PGlite.create('idb://bench');
