import type { Term } from '../../../logic/index.js';
import { MAX_BATCH, type Deadline, type Matches, type Tuples } from '../../../store/index.js';
import type { Connection } from '../connection.js';
import type { CypherPattern } from './pattern.js';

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
  pattern: CypherPattern,
  keys: Tuples,
  deadline: Deadline,
  wanted: number = Infinity,
): AsyncIterable<Matches> {
  const names = namesOf(pattern);
  const keysPerCall = Math.max(1, Math.min(KEYS_PER_CALL, Math.floor(MAX_GATHERED / 4 / pattern.rowsPerKey)));
  for (let start = 0; start < keys.size; start += keysPerCall) {
    const size = Math.min(keysPerCall, keys.size - start);
    const part = { size, columns: keys.columns.map((column) => column.slice(start, start + size)) };
    const most = Math.min(MAX_GATHERED, Math.max(FEW_ROWS, 4 * size, 4 * wanted));
    const gathered =
      size * pattern.rowsPerKey <= most
        ? await gatherMatches(connection, pattern, part, most, deadline, start)
        : undefined;
    if (gathered) {
      for (const matches of gathered) {
        if (matches.size > 0) yield matches;
        await deadline.pause();
      }
      continue;
    }
    const statement = { text: `${pattern.text}\nRETURN ${names.join(', ')}`, parameters: parametersOf(pattern, part) };
    for await (const records of connection.stream(statement, deadline, wanted))
      yield matchesOf(
        names.map((_, i) => records.map((record) => record.get(i) as unknown)),
        start,
      );
  }
}

/** The matches in one call, or undefined if there are more than `most`. `firstKey` is the index of the first key. */
export async function gatherMatches(
  connection: Connection,
  pattern: CypherPattern,
  keys: Tuples,
  most: number,
  deadline: Deadline,
  firstKey: number = 0,
): Promise<Matches[] | undefined> {
  const names = namesOf(pattern);
  const parameters = { ...parametersOf(pattern, keys), most: BigInt(most) };
  const { records } = await connection.read({ text: `${pattern.text}\n${gathering(names)}`, parameters }, deadline);
  if (!records.length) return undefined;
  return records.map((record) =>
    matchesOf(
      names.map((_, i) => record.get(i) as unknown[]),
      firstKey,
    ),
  );
}

function namesOf({ outputCount }: CypherPattern): string[] {
  return ['k', ...Array.from({ length: outputCount }, (_, i) => `o${i}`)];
}

function parametersOf({ constants }: CypherPattern, { size, columns }: Tuples): Record<string, unknown> {
  return { ...constants, ...Object.fromEntries(columns.map((column, i) => [`key${i}`, column])), count: BigInt(size) };
}

function matchesOf([indexes, ...columns]: unknown[][], firstKey: number): Matches {
  return {
    size: indexes!.length,
    keyRows: indexes!.map((index) => firstKey + Number(index)),
    columns: columns as Term[][],
  };
}

/** Gives a record of lists for each batch, and no record at all if there are more than `$most` rows. */
function gathering(names: readonly string[]): string {
  const size = MAX_BATCH / 2;
  return `WITH * LIMIT $most + 1
    WITH ${names.map((name) => `collect(${name}) AS ${name}`).join(', ')} WHERE size(k) <= $most
    UNWIND range(0, size(k), ${size}) AS at
    RETURN ${names.map((name) => `${name}[at..at + ${size}]`).join(', ')}`;
}
