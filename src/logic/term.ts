import { XSD } from './vocabulary.js';

/**
 * A term is its canonical DLGP text, so equal terms are equal strings in every store and the first character tells the kind:
 * names (`alice`, `<http://example.org/a>`), literals (`"Alice"`, `"Paris"@fr`, `42`, `true`, `"…"^^<…>`),
 * stated unknowns (`_:id`), unknowns that rules invent (`*id`), and variables (`X`, or `?x` for any other spelling).
 * Make terms with the functions here and in literal.ts, never by joining strings.
 */
export type Term = string;
export type Variable = string;
export type TermKind = 'name' | 'literal' | 'unknown' | 'invented' | 'variable';

const BARE_NAME = /^[a-z][A-Za-z0-9_]*$/;
// eslint-disable-next-line no-control-regex -- DLGP cannot hold these between angle brackets
const UNWRITABLE = /[\x00-\x20<>"{}|^`\\]|\p{Surrogate}/gu;

export const TRUE: Term = 'true';
export const FALSE: Term = 'false';
export const XSD_STRING = `${XSD}string`;

export function kindOf(term: Term): TermKind {
  const first = term.charCodeAt(0);
  if (first === 0x3c) return 'name';
  if (first >= 0x61) return term === TRUE || term === FALSE ? 'literal' : 'name';
  if (first === 0x5f) return 'unknown';
  if (first === 0x2a) return 'invented';
  return first >= 0x3f ? 'variable' : 'literal';
}

export function isVariable(term: Term): boolean {
  const first = term.charCodeAt(0);
  return first >= 0x3f && first <= 0x5a;
}

export function isName(term: Term): boolean {
  return kindOf(term) === 'name';
}

export function isLiteral(term: Term): boolean {
  return kindOf(term) === 'literal';
}

/** Whether this is a stated unknown, such as a blank node. */
export function isUnknown(term: Term): boolean {
  return term.charCodeAt(0) === 0x5f;
}

export function isInvented(term: Term): boolean {
  return term.charCodeAt(0) === 0x2a;
}

/** The name with this IRI or bare text. */
export function nameTerm(iri: string): Term {
  if (BARE_NAME.test(iri) && iri !== TRUE && iri !== FALSE) return iri;
  return `<${iri.replace(UNWRITABLE, (char: string): string => `\\u${char.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}`)}>`;
}

/** The IRI or bare text of a name. */
export function iriOf(name: Term): string {
  if (name.charCodeAt(0) !== 0x3c) return name;
  const iri = name.slice(1, -1);
  if (!iri.includes('\\')) return iri;
  return iri.replace(/\\u(....)/g, (_, hex: string): string => String.fromCharCode(parseInt(hex, 16)));
}

/** `id` holds only ASCII letters, digits, `_` and `-`, and does not start with `-`. */
export function unknownTerm(id: string): Term {
  return `_:${id}`;
}

export function inventedTerm(id: string | number): Term {
  return `*${id}`;
}

/** The variable with any spelling. Spellings that start with `#` are for variables that no user wrote. */
export function variableTerm(spelling: string): Variable {
  return /^[A-Z]/.test(spelling) ? spelling : `?${spelling}`;
}

/** The spelling of a variable, as a result's column shows it. */
export function spellingOf(variable: Variable): string {
  return variable.startsWith('?') ? variable.slice(1) : variable;
}
