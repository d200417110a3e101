export { AtomReader, UNKEYED } from './atom-reader.js';
export { AtomStep } from './atom-step.js';
export { backtrack, type Step } from './backtrack.js';
export { absentStep, assignStep, testStep, thinningStep } from './local-steps.js';
export { nativeStep } from './native-step.js';
export { pairUp, sideBySide, type Pairs } from './pairs.js';
export { onTrial } from './trial.js';
export type { StepContext } from './step-context.js';
