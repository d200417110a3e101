/** FORWARD with `derived: disk`: derived atoms live in a store of their own, and follow each change there. */
export { DiskKeeper, type Lease } from './disk-keeper.js';
