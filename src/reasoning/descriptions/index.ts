export { classHierarchy, type ClassEntry } from './hierarchy.js';
export { satisfiable, subsumes, type Verdict } from './questions.js';
export { terminologyOfTheory } from './theory-terminology.js';
