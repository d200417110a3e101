export { changeMarks } from './change-marks.js';
export * from './database.js';
export * from './domains.js';
export { SqlViews } from './sql-views.js';
export { inStages } from './stages.js';
export { STANDARD_LEXICON } from './tokens.js';
export * from './readings.js';
