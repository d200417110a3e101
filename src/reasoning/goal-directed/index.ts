/** BACKWARD: magic sets, driven by the keys that a join asks with. It handles all rules but those that equate terms. */
export { Solver, type Rescue } from './solver.js';
