import { isVariable, variablesOf, type Atom, type Term } from '../../../logic/index.js';
import type { JoinRequest } from '../../../store/index.js';
import { rowsPerKey, type Entry } from './catalog.js';
import { argumentType, hasAtomNodes, keyOf, seekTerm, tokenOf } from './layout.js';

/** Cypher that ends with a row for each match: `k`, the index of its key, and `o0`, `o1`, … for the outputs. */
export interface CypherPattern {
  /** Reads the keys from the lists `$key0`, `$key1`, …, each `$count` long. */
  readonly text: string;
  readonly constants: Readonly<Record<string, string>>;
  readonly outputCount: number;
  readonly rowsPerKey: number;
}

/**
 * Keeps Neo4j to our order. Its own statistics know no distinct terms for each predicate and lag behind a load,
 * and it plans small pieces much faster.
 */
const IN_ORDER = 'WITH * SKIP 0';

/** Each MATCH carries all that came before it, so more arguments than this are read as one list. */
const FEW_ARGUMENTS = 4;

export const EACH_KEY = 'UNWIND range(0, $count - 1) AS k';

/** Each atom gets a MATCH of its own, since within one MATCH a relationship could not serve two atoms. */
export function compilePattern(
  { atoms, bound, outputs }: Pick<JoinRequest, 'atoms' | 'bound' | 'outputs'>,
  entryOf: (atom: Atom) => Entry,
): CypherPattern {
  const terms = [...new Set(atoms.flatMap((atom) => atom.terms))];
  const nodeOf = (term: Term): string => `t${terms.indexOf(term)}`;
  const constants = terms.filter((term) => !isVariable(term));
  const lines = [
    ...constants.flatMap((term) => [seekTerm(nodeOf(term), `$${nodeOf(term)}`), IN_ORDER]),
    EACH_KEY,
    ...bound.flatMap((variable, column) => [seekTerm(nodeOf(variable), `$key${column}[k]`), IN_ORDER]),
  ];

  const known = new Set([...constants, ...bound]);
  const knownIn = (atom: Atom): number[] => [...atom.terms.keys()].filter((i) => known.has(atom.terms[i]!));
  const rowsOf = (atom: Atom): number => rowsPerKey(entryOf(atom), knownIn(atom));
  let rows = 1;
  for (let left = atoms; left.length > 0;) {
    const reached = left.filter((atom) => atom.terms.some((term) => isVariable(term) && known.has(term)));
    const next = (reached.length ? reached : left).reduce((a, b) => (rowsOf(b) < rowsOf(a) ? b : a));
    const nodes = next.terms.map((term) => (known.has(term) ? nodeOf(term) : `${nodeOf(term)}:BeringTerm`));
    lines.push(...matchAtom(entryOf(next), nodes, knownIn(next), `a${left.length}`), IN_ORDER);
    rows *= rowsOf(next);
    for (const term of next.terms) known.add(term);
    left = left.filter((atom) => atom !== next);
  }

  const distinct = bound.length + outputs.length < variablesOf(atoms).length ? 'DISTINCT ' : '';
  const found = outputs.map(nodeOf).map((node, i) => `coalesce(${node}.text, ${node}.term) AS o${i}`);
  lines.push(`WITH ${distinct}${['k', ...found].join(', ')}`);
  // A node that a write deletes meanwhile has no properties.
  if (outputs.length) lines.push(`WHERE ${outputs.map((_, i) => `o${i} IS NOT NULL`).join(' AND ')}`);
  return {
    text: lines.join('\n'),
    constants: Object.fromEntries(constants.map((term) => [nodeOf(term), keyOf(term)])),
    outputCount: outputs.length,
    rowsPerKey: rows,
  };
}

function matchAtom({ predicate, distinct }: Entry, nodes: string[], known: number[], atom: string): string[] {
  const token = tokenOf(predicate);
  if (predicate.arity === 1) return [`MATCH (${nodes[0]!.replace(':BeringTerm', '')}:${token})`];
  if (!hasAtomNodes(predicate)) return [`MATCH (${nodes[0]})-[:${token}]->(${nodes[1]})`];
  const argument = (position: number): string =>
    `MATCH (${atom})-[:${argumentType(predicate, position)}]->(${nodes[position]})`;
  const [lead, ...others] = known.toSorted((a, b) => distinct[b]! - distinct[a]!);
  const free = [...nodes.keys()].filter((position) => !known.includes(position));
  const start = lead === undefined ? `MATCH (${atom}:${token})` : argument(lead);
  const isWide = free.length > FEW_ARGUMENTS && new Set(free.map((position) => nodes[position])).size === free.length;
  const matched = [
    start,
    ...[...others, ...(isWide ? [] : free)].flatMap((position) => [IN_ORDER, argument(position)]),
  ];
  if (!isWide) return matched;
  const named = free.map((position) => `${atom}s[${position}] AS ${nodes[position]!.replace(':BeringTerm', '')}`);
  return [
    ...matched,
    `CALL { WITH ${atom} MATCH (${atom})-[r]->(t) WITH t ORDER BY toInteger(last(split(type(r), ' '))) RETURN collect(t) AS ${atom}s }`,
    `WITH *, ${named.join(', ')} WHERE size(${atom}s) = ${predicate.arity}`,
  ];
}
