import {
  isVariable,
  limitExceeded,
  plainValue,
  spellingOf,
  type Algebra,
  type PlainValue,
  type Term,
} from '../logic/index.js';
import { columnOf, filled, sortPausing, type Batch, type Method, type Report } from '../query/index.js';
import type { Strategy } from '../reasoning/index.js';
import { readPage, type Page, type PageInfo, type PageRequest, type Result, type Row } from './paging/index.js';
import { inFixedOrder } from './paging/ordered.js';
import { newOutcome, type Outcome, type ReadTransaction } from './read-transaction.js';
import type { Params, ParsedQuery } from './statement-cache.js';

export interface AskOptions extends PageRequest {
  readonly params?: Params | null | undefined;
  readonly reasoning?: Strategy | null | undefined;
  readonly method?: Method | null | undefined;
  /** Puts a page that has no order of its own into a fixed one, so that equal results look equal. */
  readonly sorted?: boolean | undefined;
}

export type PlainRecord = Record<string, PlainValue | null>;

/** One page of a query's answers. */
export class Answers {
  readonly columns: readonly string[];
  /** Terms as DLGP text; null where an optional part had no match. */
  readonly rows: readonly Row[];
  readonly pageInfo: PageInfo;
  /** False when every answer is right but some may be missing. */
  readonly complete: boolean;
  readonly warnings: readonly string[];
  readonly plan: Report;

  constructor(
    parsed: ParsedQuery,
    page: Page,
    outcome: Outcome,
    /** The number of answers on all pages. */
    readonly count: () => Promise<number>,
  ) {
    this.columns = parsed.columns.map((term) => (isVariable(term) ? spellingOf(term) : String(plainValue(term))));
    this.rows = page.rows;
    this.pageInfo = page.pageInfo;
    this.complete = outcome.complete;
    this.warnings = [...outcome.warnings];
    this.plan = outcome.report;
  }

  /** The rows as plain objects keyed by column. */
  get records(): PlainRecord[] {
    return this.recordsOf(this.rows);
  }

  recordsOf(rows: readonly Row[]): PlainRecord[] {
    const { columns } = this;
    const hasOddKey = columns.includes('__proto__');
    return rows.map((row) => {
      const record: PlainRecord = hasOddKey ? Object.create(null) : {};
      for (let i = 0; i < columns.length; i++) record[columns[i]!] = row[i] === null ? null : plainValue(row[i]!);
      return record;
    });
  }
}

/** `later` lends a transaction to count in, if `count` is called and the page does not tell. */
export async function answer(
  parsed: ParsedQuery,
  options: AskOptions,
  transaction: ReadTransaction,
  outcome: Outcome,
  later: (work: (transaction: ReadTransaction) => Promise<number>) => Promise<number>,
): Promise<Answers> {
  transaction.dependOn(parsed.algebra);
  const result = resultOf(parsed, options, transaction, outcome);
  let page = await readPage(result, options, transaction, outcome);
  if (options.sorted && !result.slice)
    page = { ...page, rows: await sortPausing(page.rows, compareRows, transaction.deadline) };
  const isWhole = !page.pageInfo.hasNextPage && !options.after;
  let count = isWhole ? Promise.resolve(page.rows.length) : undefined;
  return new Answers(
    parsed,
    page,
    outcome,
    () => (count ??= later((lent) => countAnswers(parsed, options, lent, outcome))),
  );
}

/** Throws if no answer was found and some may have been missed. */
export async function hasAnswer({ algebra }: ParsedQuery, transaction: ReadTransaction): Promise<boolean> {
  const outcome = { ...newOutcome(), report: transaction.report };
  let found = false;
  for await (const batch of transaction.rows(algebra, { wanted: 1, outcome })) if ((found = batch.size > 0)) break;
  if (!found && !outcome.complete) throw undecided('whether the query has an answer', outcome);
  for (const warning of outcome.warnings) transaction.warnings.add(warning);
  return found;
}

export function undecided(what: string, { warnings }: Outcome): Error {
  const reason = [...warnings].join(' ');
  const setting = /limits\.\w+/.exec(reason)?.[0] ?? 'limits.maxDerivedAtoms';
  return limitExceeded(setting, `A budget ran out before it was known ${what}. ${reason}`);
}

async function countAnswers(
  parsed: ParsedQuery,
  options: AskOptions,
  transaction: ReadTransaction,
  page: Outcome,
): Promise<number> {
  const outcome = { ...newOutcome(), report: transaction.report };
  const { reasoning, method } = options;
  let count = 0;
  for await (const batch of transaction.rows(parsed.algebra, {
    reasoning: reasoning ?? undefined,
    method: method ?? undefined,
    outcome,
  }))
    count += batch.size;
  if (page.complete && !outcome.complete) throw undecided('how many answers there are', outcome);
  return count;
}

function resultOf(parsed: ParsedQuery, options: AskOptions, transaction: ReadTransaction, outcome: Outcome): Result {
  const reasoning = options.reasoning ?? undefined;
  const method = options.method ?? undefined;
  async function* rowsOf(algebra: Algebra, wanted?: number): AsyncIterable<Row[]> {
    for await (const batch of transaction.rows(algebra, { wanted, reasoning, method, outcome }))
      yield rowsIn(batch, parsed.columns);
  }
  const ordered = inFixedOrder(parsed.algebra);
  return {
    subject: `${reasoning === 'NONE'} ${parsed.key}`,
    get stamp(): string {
      return transaction.stampOf(parsed.atoms);
    },
    read: (wanted?: number): AsyncIterable<Row[]> => rowsOf(parsed.algebra, wanted),
    slice:
      ordered &&
      ((offset: number, limit: number): AsyncIterable<Row[]> =>
        rowsOf({ kind: 'slice', input: ordered, offset, limit })),
  };
}

function rowsIn(batch: Batch, terms: readonly Term[]): Row[] {
  const columns = terms.map((term) => (isVariable(term) ? columnOf(batch, term) : filled(batch.size, term)));
  const rows = new Array<Row>(batch.size);
  for (let i = 0; i < batch.size; i++) {
    const row = new Array<Term | null>(columns.length);
    for (let j = 0; j < columns.length; j++) row[j] = columns[j]![i] as Term | null;
    rows[i] = row;
  }
  return rows;
}

function compareRows(a: Row, b: Row): number {
  const at = a.findIndex((term, column) => term !== b[column]);
  return at < 0 ? 0 : (a[at] ?? '') < (b[at] ?? '') ? -1 : 1;
}
