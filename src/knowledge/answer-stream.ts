import type { SparqlSelection } from '../formats/sparql/selection.js';
import { limitExceeded, spellingOf, type Selection } from '../logic/index.js';
import { project } from '../query/index.js';
import { rowAt } from '../store/index.js';
import { undecided } from './answers.js';
import type { Row } from './paging/index.js';
import type { Outcome, ReadTransaction } from './read-transaction.js';

/** All answers of a SPARQL query, as they are found. */
export interface AnswerStream {
  readonly form: NonNullable<Selection['form']>;
  readonly columns: readonly string[];
  /** Those known so far. */
  readonly warnings: ReadonlySet<string>;
  /** It throws, and does not end, if any answer may be missing. */
  readonly rows: AsyncIterable<Row[]>;
}

export function streamAnswers(
  { algebra, columns, form = 'select', breach }: SparqlSelection,
  transaction: ReadTransaction,
  outcome: Outcome,
): AnswerStream {
  if (breach) throw breach;
  const { maxRows } = transaction.limits;
  async function* rows(): AsyncIterable<Row[]> {
    let count = 0;
    for await (const batch of transaction.rows(algebra, { outcome, wanted: columns.length ? undefined : 1 })) {
      if ((count += batch.size) > maxRows)
        throw limitExceeded('limits.maxRows', `The result has more than ${maxRows} rows. Ask for parts with LIMIT`);
      const terms = project(batch, columns).columns;
      yield Array.from({ length: batch.size }, (_, row) => rowAt(terms, row));
      if (!columns.length && count) return;
      await transaction.deadline.pause();
    }
    if (!outcome.complete) throw undecided('whether these are all the answers', outcome);
  }
  return { form, columns: columns.map(spellingOf), warnings: outcome.warnings, rows: rows() };
}
