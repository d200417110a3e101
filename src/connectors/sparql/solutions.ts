import type { Deadline } from '../../store/index.js';
import { valuesClause } from '../rdf/index.js';
import { allRows, type Endpoint } from './endpoint.js';
import { ResultCap } from './result-cap.js';
import type { Row } from './results.js';
import { MOST_REMEMBERED, Seen } from './seen.js';

/** A pattern to match for each row of a table of keys. */
export interface Question {
  readonly pattern: string;
  readonly bound: readonly string[];
  /** Each is a number that tells it from other keys, and then a cell for each bound variable. */
  readonly keys: readonly Row[];
  readonly outputs: readonly string[];
}

export const UNKEYED: Pick<Question, 'bound' | 'keys'> = { bound: [], keys: [['0']] };

const KEYS_PER_REQUEST = 4096;
/** Virtuoso compiles each cell of a table of keys into code, of which a query may have 32 KB. */
const CELLS_PER_VIRTUOSO_REQUEST = 600;
/** Well below the body sizes that servers and proxies commonly refuse. */
const CHARACTERS_PER_REQUEST = 500_000;

/** Gets all the solutions of a pattern. A reply that the endpoint may have cut short is asked for again in parts. */
export class Solutions {
  readonly cap: ResultCap;

  constructor(private readonly endpoint: Endpoint) {
    this.cap = new ResultCap(endpoint);
  }

  /** Distinct rows: the number of a key, and then the outputs. */
  async *of(parsed: Question, deadline: Deadline): AsyncIterable<Row[]> {
    deadline.check();
    await this.endpoint.greet(deadline);
    const size = this.endpoint.isVirtuoso
      ? Math.floor(CELLS_PER_VIRTUOSO_REQUEST / (1 + parsed.bound.length))
      : KEYS_PER_REQUEST;
    for (const keys of requestsFor(parsed.keys, size)) yield* this.complete({ ...parsed, keys }, new Seen(), deadline);
  }

  private async *complete(parsed: Question, seen: Seen, deadline: Deadline): AsyncIterable<Row[]> {
    const { keys, outputs } = parsed;
    let count = 0;
    const given: Row[][] = [];
    for await (const rows of this.endpoint.select(['?k', ...outputs], `{ ${patternOf(parsed)} }`, deadline)) {
      if (count < MOST_REMEMBERED) given.push(rows);
      count += rows.length;
      yield seen.isEmpty ? rows : rows.filter((row) => !seen.has(row.join('\t')));
    }
    if (!(await this.cap.mayHaveCut(count, deadline))) return;
    // Hashing rows is a third of the cost of reading them, so it waits until it is needed.
    for (const rows of given) for (const row of rows) seen.add(row.join('\t'));
    if (seen.isFull) throw this.endpoint.unavailable(`it cut a result short after ${count} rows`);
    if (keys.length === 1) return yield* this.inPages(parsed, count, seen, deadline);
    // Half as many keys as got into this reply are likely to fit.
    const keysMet = new Set(given.flat().map(([key]) => key));
    const size = Math.ceil(Math.min(keysMet.size, keys.length) / 2);
    for (let start = 0; start < keys.length; start += size)
      yield* this.complete({ ...parsed, keys: keys.slice(start, start + size) }, seen, deadline);
  }

  /** Pages follow a hash of the row, as OFFSET would skip rows under writes, and servers order terms in their own ways. */
  private async *inPages(parsed: Question, size: number, seen: Seen, deadline: Deadline): AsyncIterable<Row[]> {
    const variables = ['?k', ...parsed.outputs];
    const parts = variables.flatMap((v) => ['STR', 'LANG'].map((part) => `COALESCE(${part}(${v}), "")`));
    const hashed = `{ ${patternOf(parsed)} } BIND(MD5(CONCAT(${parts.join(', " ", ')})) AS ?hash)`;
    for (let from = '""'; ;) {
      const query = `{ ${hashed} FILTER(?hash >= ${from}) } ORDER BY ?hash LIMIT ${size}`;
      const page = await allRows(this.endpoint.select([...variables, '?hash'], query, deadline));
      // Rows with the last hash may go on in the next page, so they wait for it.
      const last = page.length < size ? undefined : page.at(-1)!.at(-1)!;
      if (last !== undefined && last === page[0]!.at(-1)) {
        throw this.endpoint.unavailable(
          `it caps results at ${size} rows, and more than that differ only in blank nodes, which cannot be paged ` +
            `(setting: stores.${this.endpoint.name}.blankNodes)`,
        );
      }
      const rows = page.filter((row) => row.at(-1) !== last).map((row) => row.slice(0, -1));
      yield rows.filter((row) => !seen.has(row.join('\t')));
      if (last === undefined) return;
      from = JSON.stringify(/[\da-f]{32}/i.exec(last)?.[0] ?? '');
    }
  }
}

function patternOf({ pattern, bound, keys }: Question): string {
  // Without a table, the server is free to start where it likes.
  if (!bound.length) return `{ ${pattern} } BIND(${keys[0]![0]} AS ?k)`;
  return `${valuesClause(['?k', ...bound], keys)} ${pattern}`;
}

function* requestsFor(keys: readonly Row[], size: number): Iterable<readonly Row[]> {
  for (let start = 0, end = 0; start < keys.length; start = end) {
    const most = Math.min(keys.length, start + size);
    for (let length = 0; end < most && length < CHARACTERS_PER_REQUEST; end++)
      for (const cell of keys[end]!) length += cell.length;
    yield keys.slice(start, end);
  }
}
