/** FORWARD: the semi-naive restricted chase, in the order of the rules' dependencies, maintained as the facts change. */
export type { Chased } from './follower.js';
export { Keeper } from './keeper.js';
export { Materialisation } from './materialisation.js';
