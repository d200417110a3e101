export { openKnowledgeBase } from './app/open.js';
export type {
  Answers,
  AskOptions,
  AtomInput,
  AtomPage,
  AtomsInput,
  ExportFormat,
  KnowledgeBase,
  LoadOptions,
  LoadReport,
  Params,
  PatternInput,
  PlainRecord,
  PredicateInfo,
  RuleChange,
  StoreInfo,
  ViolationInfo,
} from './knowledge/index.js';
export { BeringError, type ErrorCode, type Term } from './logic/index.js';
export type { ClassEntry, Proof, Verdict } from './reasoning/index.js';
