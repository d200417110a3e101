export { bindStep } from './bind-step.js';
export { PlanCache, estimateCost } from './cache.js';
export { boundPositions, observationKey, probeCost, scanCost } from './estimate.js';
export { filterFor } from './filters.js';
export type * from './plan.js';
