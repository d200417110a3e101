import type { Term } from '../../../logic/index.js';
import { gatherTuples, rowAt, type AtomBatch } from '../../../store/index.js';
import type { Run } from '../connection.js';
import { argumentType, atomHash, hasAtomNodes, keyOf, seekAtom, seekTerm, tokenOf, valueOf } from './layout.js';

const TERMS_PER_STATEMENT = 10_000;

/** Leaves the list `nodes`, and a row for each atom `i`. Each distinct term is looked up once. */
const MERGE_TERMS = `UNWIND range(0, size($terms) - 1) AS j
  MERGE (n:BeringTerm {term: $terms[j]}) ON CREATE SET n.text = $texts[j], n.value = $values[j]
  WITH collect(n) AS nodes UNWIND range(0, $count - 1) AS i`;

/** The atoms in parts that fit one statement. */
export function* partsOf(batches: readonly AtomBatch[]): Generator<AtomBatch> {
  for (const batch of batches) {
    const step = Math.ceil(TERMS_PER_STATEMENT / Math.max(1, batch.predicate.arity));
    for (let start = 0; start < batch.size; start += step) {
      const rows = Array.from({ length: Math.min(step, batch.size - start) }, (_, i) => start + i);
      yield { predicate: batch.predicate, ...gatherTuples(batch, rows) };
    }
  }
}

export function hashesOf({ predicate, size, columns }: AtomBatch): string[] {
  return Array.from({ length: size }, (_, row) => atomHash(predicate, rowAt(columns, row)));
}

/** Returns how many of the atoms are new. */
export async function addAtoms(run: Run, batch: AtomBatch): Promise<number> {
  const { predicate, size, columns } = batch;
  const places = new Map<Term, number>();
  const placeOf = (term: Term): number => places.get(term) ?? places.set(term, places.size).size - 1;
  const at = columns.map((column) => column.map(placeOf));
  const terms = [...places.keys()];
  const keys = terms.map(keyOf);
  const parameters = {
    terms: keys,
    texts: terms.map((term, j) => (term === keys[j] ? null : term)),
    values: terms.map(valueOf),
    count: BigInt(size),
    at,
    hashes: hasAtomNodes(predicate) ? hashesOf(batch) : [],
  };
  const nodes = ['i', ...columns.map((_, position) => `nodes[toInteger($at[${position}][i])] AS t${position}`)];
  const { records, summary } = await run({
    text: `${MERGE_TERMS} WITH ${nodes.join(', ')} ${creation(batch)}`,
    parameters,
  });
  return predicate.arity === 2 ? summary.counters.updates().relationshipsCreated : Number(records[0]!.get(0));
}

function creation({ predicate, columns }: AtomBatch): string {
  const token = tokenOf(predicate);
  if (predicate.arity === 1) return `WITH DISTINCT t0 WHERE NOT t0:${token} SET t0:${token} RETURN count(*)`;
  if (predicate.arity === 2) return `MERGE (t0)-[:${token}]->(t1)`;
  const links = columns.map((_, position) => `CREATE (a)-[:${argumentType(predicate, position)}]->(t${position})`);
  return `WITH DISTINCT ${['$hashes[i] AS hash', ...columns.map((_, position) => `t${position}`)].join(', ')}
    MERGE (a:BeringAtom {hash: hash}) WITH * WHERE NOT a:${token} SET a:${token} ${links.join(' ')} RETURN count(*)`;
}

/** Returns how many of the atoms were there. The nodes of terms that no atom has any more go too. */
export async function removeAtoms(run: Run, batch: AtomBatch): Promise<number> {
  const { predicate, size, columns } = batch;
  const keys = columns.map((column) => column.map(keyOf));
  const { records } = await run({
    text: `UNWIND range(0, $count - 1) AS i ${deletion(batch)} RETURN count(*)`,
    parameters: { count: BigInt(size), keys: hasAtomNodes(predicate) ? [hashesOf(batch)] : keys },
  });
  const removed = Number(records[0]!.get(0));
  if (removed > 0) {
    await run({
      text: `UNWIND $terms AS key ${seekTerm('n', 'key')} WHERE size(labels(n)) = 1 AND NOT EXISTS { (n)--() } DELETE n`,
      parameters: { terms: [...new Set(keys.flat())] },
    });
  }
  return removed;
}

function deletion({ predicate }: AtomBatch): string {
  const token = tokenOf(predicate);
  if (hasAtomNodes(predicate)) return `${seekAtom('a', '$keys[0][i]')} WITH DISTINCT a DETACH DELETE a`;
  const first = seekTerm('t0', '$keys[0][i]');
  if (predicate.arity === 1) return `${first} WITH DISTINCT t0 WHERE t0:${token} REMOVE t0:${token}`;
  return `${first} ${seekTerm('t1', '$keys[1][i]')} WITH DISTINCT t0, t1 MATCH (t0)-[r:${token}]->(t1) DELETE r`;
}
