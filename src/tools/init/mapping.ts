import type { Term } from '../../logic/index.js';
import type { Names } from './names.js';
import type { Source } from './source.js';

/** What the values of a field are, whichever database they come from. `any` is a mixture. */
export type ValueKind =
  'int' | 'long' | 'float' | 'decimal' | 'boolean' | 'text' | 'date' | 'dateTime' | 'name' | 'any';

export interface Field {
  readonly name: string;
  /** As DLGP spells it. */
  readonly predicate: string;
  readonly value: ValueKind | ObjectType;
  readonly count: 'one' | 'optional' | 'many';
  readonly inverse?: boolean;
}

export interface ObjectType {
  readonly name: string;
  readonly predicate: string;
  readonly description: string;
  /** Whether none of its text has a language tag, so that a filter on it can be a lookup. */
  readonly untagged: boolean;
  readonly fields: Field[];
}

export interface GeneratedView {
  readonly name: Term;
  readonly query: string;
  readonly terms: readonly string[];
  /** A comment that opens a group of views. */
  readonly heading?: string;
}

/** A part of the dependencies file. */
export interface DependencyGroup {
  readonly heading: string;
  /** DLGP statements, and comments on those that were left out. */
  readonly lines: readonly string[];
}

/** How one source appears in the API. */
export interface Mapping {
  readonly source: Source;
  readonly types: readonly ObjectType[];
  readonly views: readonly GeneratedView[];
  readonly dependencies: readonly DependencyGroup[];
}

/** What the sources of one run share. */
export interface Survey {
  readonly names: Names;
  /** Tells the user of something that was left out or that will not behave as one might expect. */
  note(message: string): void;
}

/** The one kind that covers all of these. */
export function commonKind(kinds: Iterable<ValueKind>): ValueKind {
  const found = new Set(kinds);
  if (found.has('long') || found.has('float') || found.has('decimal')) found.delete('int');
  if (found.size === 1) return [...found][0]!;
  const numeric = [...found].every((kind) => kind === 'long' || kind === 'float' || kind === 'decimal');
  return found.size > 0 && numeric ? 'decimal' : 'any';
}

/** A name from a database, fit for a message or a comment of one line. */
export function shown(name: string): string {
  const escape = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return /^[\w.]+$/.test(name) ? name : JSON.stringify(name).replace(/[\x7f-\x9f\u2028\u2029\ufeff]/g, escape);
}
