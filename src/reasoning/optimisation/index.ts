export { contained } from './containment.js';
export { Optimiser, type Improvement } from './optimiser.js';
export { violationQueries, type ViolationQuery } from './violations.js';
