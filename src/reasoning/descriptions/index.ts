export { classHierarchy, type ClassEntry } from './hierarchy.js';
export type { Verdict } from './find-model.js';
export { satisfiable, subsumes } from './questions.js';
export { terminologyOfTheory } from './theory-terminology.js';
