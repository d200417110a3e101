import { unknownTerm, type Term } from '../logic/index.js';

const DEFAULT_SCOPE = 'local';

/** The unknown that an input calls by this label. */
export function labelledUnknown(scope: string | undefined, label: string): Term {
  const spelling = label.replace(/\W/g, (char: string): string => `-${char.charCodeAt(0).toString(16)}-`);
  return unknownTerm(`${scope ?? DEFAULT_SCOPE}_b${spelling}`);
}

/** The input's n-th unknown that has no label. */
export function numberedUnknown(scope: string | undefined, ordinal: number): Term {
  return unknownTerm(`${scope ?? DEFAULT_SCOPE}_n${ordinal}`);
}
