import { parseTerm } from '../../../formats/index.js';
import {
  FALSE,
  TRUE,
  XSD,
  canonicalNumeral,
  hasCode,
  instantOf,
  isText,
  lexicalOf,
  nameTerm,
  plainValue,
  textTerm,
  typedTerm,
  type Term,
} from '../../../logic/index.js';

/**
 * The term as `records` shows it. Where that text would not lead back to the term, as for text with a language,
 * the id is the term's DLGP spelling.
 */
export function idOf(term: Term): string {
  if (term.charCodeAt(0) === 0x22 && !isText(term) && dateTerm(lexicalOf(term)) !== term) return term;
  return String(plainValue(term));
}

/** Every term that has this id: `7` stands for the name `<7>`, the text "7" and the number 7. */
export function termsWithId(id: string): Term[] {
  const terms = [nameTerm(id), textTerm(id)];
  const other = otherReading(id);
  return other !== undefined && idOf(other) === id ? [...terms, other] : terms;
}

/** The term that a new object or value with this id gets: a number if it reads as one, or else a name. */
export function newTerm(id: string): Term {
  const number = canonicalNumeral(id);
  return number !== undefined && idOf(number) === id ? number : nameTerm(id);
}

function otherReading(id: string): Term | undefined {
  if (id === TRUE || id === FALSE || /^_:\w[\w-]*$/.test(id)) return id;
  if (/^[-\d]/.test(id)) return canonicalNumeral(id) ?? dateTerm(id);
  if (!id.startsWith('"')) return undefined;
  try {
    return parseTerm(id);
  } catch (error) {
    if (hasCode(error, 'BAD_INPUT') || hasCode(error, 'LIMIT_EXCEEDED')) return undefined;
    throw error;
  }
}

function dateTerm(lexical: string): Term | undefined {
  if (instantOf(lexical) === undefined) return undefined;
  return typedTerm(lexical, XSD + (lexical.includes('T') ? 'dateTime' : 'date'));
}
