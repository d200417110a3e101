/** FORWARD with `derived: disk`: derived atoms live in a store of their own, and follow each change there. */
export { DiskMaterialisationCache, type Lease } from './disk-materialisation-cache.js';
