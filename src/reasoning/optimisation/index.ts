export { contained } from './containment.js';
export { Optimiser, type Improvement } from './optimiser.js';
export { violationQueries, type ViolationQuery } from './violations.js';
export { freezeTheory, type FrozenTheory } from './frozen-theory.js';
export { mapBoundMatches } from './bound-matches.js';
