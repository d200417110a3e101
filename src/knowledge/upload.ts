import { createHash } from 'node:crypto';
import { formatOf, isTable, readFile, type ReadOptions } from '../formats/index.js';
import { atomText, unknownTerm, type Atom, type Term } from '../logic/index.js';
import { bytesOf } from '../query/index.js';
import { freshScope } from './atom-input.js';
import type { LoadOptions } from './load.js';
import type { ReadTransaction } from './read-transaction.js';
import { SkippedStatements } from './skipped-statements.js';

export type UploadOptions = Omit<LoadOptions, 'onProgress' | 'onLoaded'>;

export interface UploadReport {
  readonly read: number;
  readonly added: number;
  readonly warnings: readonly string[];
}

/** All atoms of a file, held in the transaction's memory. The same content gives the same unknowns each time. */
export async function readUpload(
  path: string,
  options: ReadOptions & { readonly name: string },
  { memory, deadline }: ReadTransaction,
): Promise<{ atoms: Atom[]; warnings: string[] }> {
  const warnings: string[] = [];
  const skipped = new SkippedStatements(options.name, warnings);
  const trial = freshScope();
  const mark = unknownTerm(trial);
  const isNew = (term: Term): boolean => term.startsWith(mark);
  const byRow = isTable(formatOf(options.name));
  const digest = createHash('sha256');
  const atoms: Atom[] = [];
  const unnamed: number[] = [];
  for await (const statements of readFile(path, { ...options, ...skipped.listeners, isUpload: true, scope: trial })) {
    const facts = skipped.factsOf(statements);
    // A change holds each atom several times over: as read, in batches, and as the journal's text.
    memory.charge(4 * bytesOf({ size: 0, columns: facts.map(({ terms }) => terms) }) + 400 * facts.length);
    for (const atom of facts) {
      if (!atom.terms.some(isNew)) atoms.push(atom);
      else if (byRow) atoms.push(withGapsNamed(atom, isNew));
      else {
        unnamed.push(atoms.push(atom) - 1);
        digest.update(`${atomText(atom).replaceAll(mark, '_:')}\n`);
      }
    }
    await deadline.pause();
  }
  skipped.report();
  const scope = unknownTerm(`f${digest.digest('hex').slice(0, 16)}`);
  for (const index of unnamed) {
    const atom = atoms[index]!;
    atoms[index] = { ...atom, terms: atom.terms.map((term) => (isNew(term) ? scope + term.slice(mark.length) : term)) };
  }
  return { atoms, warnings };
}

/** An empty cell belongs to its row alone, so the row names it, whatever else the table has gained or lost. */
function withGapsNamed(atom: Atom, isGap: (term: Term) => boolean): Atom {
  const row = atomText({ ...atom, terms: atom.terms.map((term) => (isGap(term) ? '_' : term)) });
  const id = createHash('sha256').update(row).digest('hex').slice(0, 20);
  return { ...atom, terms: atom.terms.map((term, i) => (isGap(term) ? unknownTerm(`r${id}_n${i}`) : term)) };
}
