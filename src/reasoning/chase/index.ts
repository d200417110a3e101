/** FORWARD: the semi-naive restricted chase, in the order of the rules' dependencies, maintained as the facts change. */
export type { Chased } from './incremental-maintainer.js';
export { MaterialisationCache } from './materialisation-cache.js';
export { Materialisation } from './materialisation.js';
