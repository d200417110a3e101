import type { Term } from '../../../logic/index.js';
import { MAX_BATCH, type Deadline, type Matches, type Tuples } from '../../../store/index.js';
import type { Connection } from '../connection.js';
import type { Pattern } from './pattern.js';

const KEYS_PER_CALL = 10_000;
/** The most rows that the server is asked to gather into lists. */
const MAX_GATHERED = 200_000;
/** Gathering this many rows takes no longer than a round trip. */
const FEW_ROWS = 500;

/**
 * The matches of a pattern. The driver decodes lists several times faster than records, so the server gathers the rows
 * into columns. A result that is too large for that, or of which only the start is wanted, comes as a stream of records.
 */
export async function* readMatches(
  connection: Connection,
  pattern: Pattern,
  keys: Tuples,
  deadline: Deadline,
  wanted: number = Infinity,
): AsyncIterable<Matches> {
  const names = ['k', ...Array.from({ length: pattern.outputCount }, (_, i) => `o${i}`)];
  const keysPerCall = Math.max(1, Math.min(KEYS_PER_CALL, Math.floor(MAX_GATHERED / 4 / pattern.rowsPerKey)));
  for (let start = 0; start < keys.size; start += keysPerCall) {
    const count = Math.min(keysPerCall, keys.size - start);
    const parameters = {
      ...pattern.constants,
      ...Object.fromEntries(keys.columns.map((column, i) => [`key${i}`, column.slice(start, start + count)])),
      count: BigInt(count),
    };
    const matchesOf = ([indexes, ...columns]: unknown[][]): Matches => ({
      size: indexes!.length,
      keyRows: indexes!.map((index) => start + Number(index)),
      columns: columns as Term[][],
    });

    const most = Math.min(MAX_GATHERED, Math.max(FEW_ROWS, 4 * count, 4 * wanted));
    if (count * pattern.rowsPerKey <= most) {
      const text = `${pattern.text}\n${gathering(names)}`;
      const { records } = await connection.read({ text, parameters: { ...parameters, most: BigInt(most) } }, deadline);
      if (records.length > 0) {
        for (const record of records) {
          const matches = matchesOf(names.map((_, i) => record.get(i) as unknown[]));
          if (matches.size > 0) yield matches;
          await deadline.pause();
        }
        continue;
      }
    }
    const text = `${pattern.text}\nRETURN ${names.join(', ')}`;
    for await (const records of connection.stream({ text, parameters }, deadline, wanted))
      yield matchesOf(names.map((_, i) => records.map((record) => record.get(i) as unknown)));
  }
}

/** Gives a record of lists for each batch, and no record at all if there are more than `$most` rows. */
function gathering(names: readonly string[]): string {
  const size = MAX_BATCH / 2;
  return `WITH * LIMIT $most + 1
    WITH ${names.map((name) => `collect(${name}) AS ${name}`).join(', ')} WHERE size(k) <= $most
    UNWIND range(0, size(k), ${size}) AS at
    RETURN ${names.map((name) => `${name}[at..at + ${size}]`).join(', ')}`;
}
