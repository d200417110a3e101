import { canonicalNumeral } from './decimal.js';
import { booleanTerm, isText, lexicalOf, textTerm } from './literal.js';
import { plainValue } from './plain.js';
import type { Term } from './term.js';

/** A JSON value whose strings, numbers and booleans are terms, so that no digit is lost. */
export type Json = Term | null | readonly Json[] | ReadonlyMap<string, Json>;

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/gs;
const NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;

/** The value that a text spells. Undefined for any other term. */
export function jsonOf(term: Term): Json | undefined {
  if (!isText(term)) return undefined;
  // Each string gets a first letter that tells it from a number, which becomes a string too.
  const marked = lexicalOf(term).replace(STRING_OR_NUMBER, (token) =>
    token.startsWith('"') ? `"s${token.slice(1)}` : NUMBER.test(token) ? `"n${token}"` : '?',
  );
  try {
    return unmarked(JSON.parse(marked));
  } catch {
    return undefined;
  }
}

function unmarked(value: unknown): Json {
  if (typeof value === 'string') {
    const text = value.slice(1);
    return (value.startsWith('n') ? canonicalNumeral(text) : undefined) ?? textTerm(text);
  }
  if (typeof value !== 'object') return booleanTerm(value as boolean);
  if (Array.isArray(value)) return value.map(unmarked);
  return value && new Map(Object.entries(value).map(([key, member]) => [key.slice(1), unmarked(member)]));
}

export function isJsonList(json: Json | undefined): json is readonly Json[] {
  return Array.isArray(json);
}

/** Follows keys, and in a list places that count from 0. */
export function jsonAt(json: Json | undefined, path: readonly string[]): Json | undefined {
  return path.reduce<Json | undefined>((at, step) => {
    if (isJsonList(at)) return /^(?:0|[1-9]\d*)$/.test(step) ? at[Number(step)] : undefined;
    return typeof at === 'object' ? at?.get(step) : undefined;
  }, json);
}

/** As JavaScript has it. A number that it would round comes as a string. */
export function plainJson(json: Json): unknown {
  if (typeof json !== 'object' || json === null) return json && plainValue(json);
  if (isJsonList(json)) return json.map(plainJson);
  return Object.fromEntries([...json].map(([key, member]) => [key, plainJson(member)]));
}

/** The same text for equal values: with no blanks, and keys in order. */
export function jsonText(json: Json): string {
  if (typeof json !== 'object' || json === null) return String(json);
  if (isJsonList(json)) return `[${json.map(jsonText).join()}]`;
  const members = [...json].sort(([a], [b]) => (a < b ? -1 : 1));
  return `{${members.map(([key, member]) => `${JSON.stringify(key)}:${jsonText(member)}`).join()}}`;
}
