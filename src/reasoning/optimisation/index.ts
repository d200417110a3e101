export { contained } from './containment.js';
export { optimise, type Optimisation, type OptimisationContext } from './optimise.js';
export { violationQueries, type ViolationQuery } from './violations.js';
