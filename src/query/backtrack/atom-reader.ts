import {
  isText,
  isVariable,
  predicateOf,
  withLanguage,
  type Atom,
  type Expression,
  type Predicate,
  type Term,
  type Variable,
} from '../../logic/index.js';
import { MAX_BATCH, gather, type Bid, type Matches, type Reader, type Tuples } from '../../store/index.js';
import { filled } from '../batch.js';
import { boundPositions, filterFor } from '../planner/index.js';
import { bidOf, checkAll, enumerateAll, readersOf } from '../relation.js';
import type { ReportStep } from '../report.js';
import type { Run } from '../run.js';

/** Distinct values for some of an atom's variables. */
export interface Keys {
  readonly keyCount: number;
  keyColumn(variable: Variable): readonly Term[];
}

const INDEXED = ' (a range of its ordered index)';

export const UNKEYED: Keys = { keyCount: 1, keyColumn: () => [] };

/** Turns an atom with constants and repeated variables into its owners' enumerate and check. */
export class AtomReader {
  readonly readers: readonly Reader[];
  private readonly predicate: Predicate;

  /** The conditions are passed to the stores as hints. */
  constructor(
    readonly atom: Atom,
    private readonly conditions: readonly Expression[],
    private readonly run: Run,
  ) {
    this.predicate = predicateOf(atom);
    this.readers = readersOf(this.predicate, run.sources);
  }

  positions(given: readonly Variable[]): number[] {
    return boundPositions(this.atom, { has: (variable) => given.includes(variable) });
  }

  bid(given: readonly Variable[]): Bid | undefined {
    return bidOf(this.readers, this.predicate, this.positions(given));
  }

  /** The matches for the keys of the given variables, with a column for each variable in `found`. */
  async *read(
    given: readonly Variable[],
    keys: Keys,
    found: readonly Variable[],
    line: ReportStep,
    wanted?: number,
  ): AsyncIterable<Matches> {
    const { atom, predicate, readers, run } = this;
    const bound = this.positions(given);
    const terms = bound.map((position) => atom.terms[position]!);
    const tuples: Tuples = {
      size: keys.keyCount,
      columns: terms.map((term) => (isVariable(term) ? keys.keyColumn(term) : filled(keys.keyCount, term))),
    };
    if (bound.length === predicate.arity) {
      const holds = await checkAll(readers, { predicate, ...tuples }, run, line);
      const keyRows: number[] = [];
      holds.forEach((isThere, key) => isThere && keyRows.push(key));
      return yield { size: keyRows.length, columns: [], keyRows };
    }
    const free = atom.terms.filter((_, position) => !bound.includes(position));
    const repeats = free.some((variable, i) => free.indexOf(variable) < i);
    const filters = this.conditions.flatMap((condition) => filterFor(condition, atom, free));
    const request = { predicate, bound, keys: tuples, filters, wanted, onStatement: line.onStatement };
    const ranged =
      bound.length || !filters.length
        ? undefined
        : await run.indexes?.range(request, run, this.listedTexts(filters[0]!.position));
    if (ranged && !line.operation.includes(INDEXED)) line.operation += INDEXED;
    for await (const batch of ranged ? inBatches(ranged) : enumerateAll(readers, request, run, line)) {
      const matches = repeats ? agreeing(batch, free) : batch;
      yield {
        size: matches.size,
        keyRows: matches.keyRows,
        columns: found.map((variable) => matches.columns[free.indexOf(variable)]!),
      };
    }
  }

  /** The texts that a condition lists for a position, in whichever language. */
  private listedTexts(position: number): readonly Term[] | undefined {
    for (const condition of this.conditions) {
      const [subject, ...texts] = typeof condition === 'object' && condition.operator === 'in' ? condition.args : [];
      const isListed = subject !== undefined && withLanguage(subject) === this.atom.terms[position];
      if (isListed && texts.every((text) => typeof text === 'string' && isText(text)))
        return [...new Set(texts as Term[])];
    }
    return undefined;
  }
}

function* inBatches({ size, columns, keyRows }: Matches): Iterable<Matches> {
  for (let start = 0; start < size; start += MAX_BATCH) {
    const some = keyRows.slice(start, start + MAX_BATCH);
    yield {
      size: some.length,
      keyRows: some,
      columns: columns.map((column) => column.slice(start, start + MAX_BATCH)),
    };
  }
}

/** The rows in which each repeated variable has one value. */
function agreeing({ keyRows, columns }: Matches, free: readonly Variable[]): Matches {
  const rows = [...keyRows.keys()].filter((row) =>
    free.every((variable, i) => columns[i]![row] === columns[free.indexOf(variable)]![row]),
  );
  return { size: rows.length, keyRows: gather(keyRows, rows), columns: columns.map((column) => gather(column, rows)) };
}
