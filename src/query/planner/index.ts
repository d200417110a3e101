export { PlanCache, estimateCost } from './cache.js';
export { boundPositions, observationKey, probeCost, scanCost } from './estimate.js';
export type * from './plan.js';
