import type { Prefixes } from './api/types.js';

export interface ParsedTerm {
  readonly kind: 'name' | 'text' | 'number' | 'unknown';
  /** The IRI, the text without quotes, or the digits. */
  readonly value: string;
  /** `@fr`, or `^^<datatype>`. */
  readonly suffix?: string;
}

const ESCAPES: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t', b: '\b', f: '\f' };

function unescape(text: string): string {
  return text.replace(/\\(u[\da-fA-F]{4}|U[\da-fA-F]{8}|.)/gs, (_, code: string) =>
    code.length > 1 ? String.fromCodePoint(parseInt(code.slice(1), 16)) : (ESCAPES[code] ?? code),
  );
}

/** Reads a `KbTerm`, whose first character tells its kind. */
export function parseTerm(term: string): ParsedTerm {
  if (term.startsWith('<')) return { kind: 'name', value: unescape(term.slice(1, -1)) };
  if (term.startsWith('"')) {
    const end = term.lastIndexOf('"');
    return { kind: 'text', value: unescape(term.slice(1, end)), suffix: term.slice(end + 1) };
  }
  if (/^[_*]/.test(term)) return { kind: 'unknown', value: term };
  return { kind: /^[-+.\d]/.test(term) ? 'number' : 'name', value: term };
}

/** `ex:a` for `<http://example.org/a>` where a prefix fits; any other term as it is. */
export function shorten(term: string, prefixes: Prefixes): string {
  if (!term.startsWith('<')) return term;
  for (const [prefix, iri] of Object.entries(prefixes)) {
    const local = term.slice(iri.length + 1, -1);
    if (term.startsWith(iri, 1) && /^\w[\w-]*$/.test(local)) return `${prefix}:${local}`;
  }
  return term;
}

/** The term as a short label for a person. */
export function termLabel(term: string | null, prefixes: Prefixes): string {
  return term === null ? '(none)' : parseTerm(shorten(term, prefixes)).value;
}

/** For where room is short. A long IRI is told from others by its end, and a key such as `138` by what stands before it. */
export function briefLabel(term: string | null, prefixes: Prefixes): string {
  const label = termLabel(term, prefixes);
  return term?.startsWith('<') ? briefId(label) : label;
}

export function briefId(id: string): string {
  if (id.length <= 28 || !/^\w+:\S+$/.test(id)) return id;
  const parts = id.split(/(?<=[#/])(?=.)/);
  const word = parts.findLastIndex((part, i) => /^\p{L}{2}/u.test(part) && (i < parts.length - 1 || !/\d/.test(part)));
  return parts.slice(Math.max(word, parts.length - 3)).join('');
}

export function numberOf(term: string | null | undefined): number | undefined {
  return term && parseTerm(term).kind === 'number' ? Number(term) : undefined;
}

export function atomText(predicate: string, terms: readonly string[], prefixes: Prefixes): string {
  return `${shorten(predicate, prefixes)}(${terms.map((term) => shorten(term, prefixes)).join(', ')})`;
}

export function variablesFor(arity: number): string[] {
  return Array.from({ length: arity }, (_, i) => (arity <= 3 ? 'XYZ'.charAt(i) : `X${i + 1}`));
}

/** The query for all atoms of a predicate. */
export function queryFor(predicate: string, arity: number, prefixes: Prefixes): string {
  const variables = variablesFor(arity);
  return `?(${variables.join(', ')}) :- ${atomText(predicate, variables, prefixes)}.`;
}
