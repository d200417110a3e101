import type { Federation } from '../federation/index.js';
import { writeDlgpFacts, writeNTriples } from '../formats/index.js';
import { badInput, compareText, predicateKey } from '../logic/index.js';
import type { AtomBatch } from '../store/index.js';
import type { ReadTransaction } from './read-transaction.js';
import { allStated } from './stated.js';

export const EXPORT_FORMATS = ['dlgp', 'ntriples'] as const;
export type ExportFormat = (typeof EXPORT_FORMATS)[number];

/** All stated atoms as text. What cannot be exported is refused before the first piece; what is left out is a warning. */
export async function* exportAtoms(
  format: ExportFormat,
  transaction: ReadTransaction,
  federation: Federation,
  blankNodes: boolean = false,
): AsyncIterable<string> {
  if (blankNodes && format !== 'ntriples') throw badInput('Blank nodes are an option of the format ntriples only');
  const { sources } = transaction.run;
  for (const { failure } of federation.handles) if (failure) throw failure;
  const predicates = [...sources.predicates()]
    .sort((a, b) => compareText(predicateKey(a), predicateKey(b)))
    .filter((predicate) => {
      const isListable = sources.owners(predicate).every((owner) => owner.bid(predicate, []));
      if (!isListable)
        transaction.warnings.add(`${predicateKey(predicate)} is left out: its view needs values to be read.`);
      return isListable;
    });
  // A first pass finds atoms that are no triples, so that a refusal never leaves half a file.
  if (format === 'ntriples')
    for (const predicate of predicates)
      for await (const batch of allStated(predicate, transaction)) writeNTriples(batch);
  const write = format === 'dlgp' ? writeDlgpFacts : (batch: AtomBatch): string => writeNTriples(batch, blankNodes);
  for (const predicate of predicates) for await (const batch of allStated(predicate, transaction)) yield write(batch);
}
