/**
 * How atoms lie in the graph. A term is a node `(:BeringTerm {term})`. A binary atom is a relationship between two of
 * them, and a unary atom a label on one. Any other atom is a node `(:BeringAtom {hash})` with a relationship for each
 * position. Every label starts with "Bering", so none of these nodes is taken for one of the user's.
 */
import { createHash } from 'node:crypto';
import { iriOf, isNumber, type Predicate, type Term } from '../../../logic/index.js';

export const FORMAT = 1n;

export const CONSTRAINTS: readonly string[] = [
  'CREATE CONSTRAINT bering_term IF NOT EXISTS FOR (n:BeringTerm) REQUIRE n.term IS UNIQUE',
  'CREATE CONSTRAINT bering_atom IF NOT EXISTS FOR (n:BeringAtom) REQUIRE n.hash IS UNIQUE',
  'CREATE CONSTRAINT bering_catalog IF NOT EXISTS FOR (n:BeringCatalog) REQUIRE n.key IS UNIQUE',
];

/** An index takes keys of about 8,000 bytes, and a character has up to three. */
const LONGEST_KEY = 2000;
/** Names that need no escape between backticks, and cannot be mistaken for one of ours. */
const READABLE = /^(?!Bering)[^`\\\s\p{C}]{1,200}$/u;

/** What the property `term` holds. A long term is known by its hash, and stands whole in the property `text`. */
export function keyOf(term: Term): string {
  return term.length > LONGEST_KEY ? `#${hash(term)}` : term;
}

/** What the property `value` holds, so that Cypher can compute with numbers. */
export function valueOf(term: Term): bigint | number | null {
  if (!isNumber(term)) return null;
  return /^-?\d{1,19}$/.test(term) && BigInt.asIntN(64, BigInt(term)) === BigInt(term) ? BigInt(term) : Number(term);
}

export function atomHash({ name }: Predicate, terms: readonly Term[]): string {
  return hash([name, ...terms].join('\n'));
}

export function hasAtomNodes({ arity }: Predicate): boolean {
  return arity !== 1 && arity !== 2;
}

/** The relationship type of a binary predicate, and the label of any other, as Cypher writes it. */
export function tokenOf(predicate: Predicate): string {
  return `\`${predicate.arity === 2 ? readable(predicate.name) : signature(predicate)}\``;
}

/** The type of the relationship from an atom's node to its term at a position. */
export function argumentType(predicate: Predicate, position: number): string {
  return `\`${signature(predicate)} ${position + 1}\``;
}

/** Differs for any two predicates, and is short enough for an index. */
export function signature({ name, arity }: Predicate): string {
  return `Bering ${readable(name)}/${arity}`;
}

/** Cypher that finds a term's node. The hint holds even if the plan is made while the graph is still empty. */
export function seekTerm(node: string, key: string): string {
  return `MATCH (${node}:BeringTerm {term: ${key}}) USING INDEX ${node}:BeringTerm(term)`;
}

export function seekAtom(node: string, key: string): string {
  return `MATCH (${node}:BeringAtom {hash: ${key}}) USING INDEX ${node}:BeringAtom(hash)`;
}

function readable(name: Term): string {
  return READABLE.test(iriOf(name)) ? iriOf(name) : `Bering#${hash(name)}`;
}

function hash(text: string): string {
  return createHash('sha256').update(text).digest('base64url');
}
