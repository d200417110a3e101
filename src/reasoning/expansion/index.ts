export { runFor, runSteps, type Work } from './budget.js';
export { Dependencies, type Dependency } from './dependency.js';
export { Expansion, type Trigger } from './expansion.js';
export { Graph, type Fact, type GraphOptions } from './graph.js';
export { UNBOUND, allMatches, firstMatch, type Embedding } from './matching.js';
export { NO_REASONS, unite, type Reasons } from './reasons.js';
