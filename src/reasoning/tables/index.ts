/** Rules evaluated bottom-up on integer relations in memory. The chase and goal-directed reasoning both run on these. */
export { CompiledRule, type Clause } from './compiled-rule.js';
export { fetchStated } from './fetch.js';
export { piecesOf, type HeadPiece } from './head-piece.js';
export { RelationLayout, generalAtom } from './layout.js';
export { Lock } from './lock.js';
export { Stopped, type Effort, type Work } from './meter.js';
export { Oracle } from './oracle.js';
export type { RegisterAtom, Registers } from './registers.js';
export { PRESENT, firstSlots, type Relation } from './relation.js';
export { hasWork, saturate, type Stage } from './saturate.js';
export { Search, sharedVariables } from './search.js';
export { RULES, TableReader, type Moment } from './table-reader.js';
export { Tables, type Derivation, type TableOptions } from './tables.js';
export { Encoding } from './encoding.js';
export { MERGED, SAME_AS } from './equality.js';
export type { OnMatch } from './join.js';
export { leavesOf } from './conditions.js';
