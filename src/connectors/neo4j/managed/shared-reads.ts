import { Deadline, MAX_BATCH, type Matches, type Tuples } from '../../../store/index.js';
import type { Connection } from '../connection.js';
import type { CypherPattern } from './pattern.js';
import { gatherMatches, readMatches } from './read.js';

/** Reads that expect more rows than this gain little from company. */
const SMALL_READ = 1000;
/** The rows that one shared call may expect. If it finds more than a batch, its readers go on alone. */
const MOST_EXPECTED = 4000;

interface Reader {
  readonly keys: Tuples;
  readonly deadline: Deadline;
  /** Undefined tells it to read on its own. */
  resolve(matches: Matches | undefined): void;
  reject(error: unknown): void;
}

/**
 * A call costs the driver and the server about a millisecond, whatever its size. So while a small read is under way,
 * others of the same pattern wait for it and then go as one call. That call starts after each of them was asked for,
 * and nothing is kept, so each sees what it would have seen alone.
 */
export class SharedReads {
  /** Those that wait, for each pattern that has a call under way. */
  private readonly queues: Map<string, Reader[]> = new Map();

  constructor(private readonly connection: Connection) {}

  async *read(pattern: CypherPattern, keys: Tuples, deadline: Deadline): AsyncIterable<Matches> {
    const isSmall = keys.size > 0 && keys.columns.length > 0 && expectedRows(pattern, keys) <= SMALL_READ;
    const matches = isSmall ? await this.enqueue(pattern, keys, deadline) : undefined;
    if (!matches) yield* readMatches(this.connection, pattern, keys, deadline);
    else if (matches.size) yield matches;
  }

  private enqueue(pattern: CypherPattern, keys: Tuples, deadline: Deadline): Promise<Matches | undefined> {
    deadline.check();
    const name = pattern.text + JSON.stringify(pattern.constants);
    const queue = this.queues.get(name);
    const turn = new Promise<Matches | undefined>((resolve, reject) => {
      const reader = { keys, deadline, resolve, reject };
      if (queue) queue.push(reader);
      else void this.serve(name, pattern, [reader]);
    });
    return queue ? deadline.race(turn) : turn;
  }

  private async serve(name: string, pattern: CypherPattern, queue: Reader[]): Promise<void> {
    this.queues.set(name, queue);
    while (queue.length) {
      let expected = 0;
      const end = queue.findIndex(({ keys }) => (expected += expectedRows(pattern, keys)) > MOST_EXPECTED);
      const readers = queue.splice(0, end < 0 ? queue.length : end);
      try {
        const shares = await this.readFor(readers, pattern);
        readers.forEach((reader, i) => reader.resolve(shares?.[i]));
      } catch (error) {
        for (const reader of readers) reader.reject(error);
        // If the server hangs, the rest should not wait out their time-outs one after another.
        for (const reader of queue.splice(0)) reader.resolve(undefined);
      }
    }
    this.queues.delete(name);
  }

  private async readFor(readers: readonly Reader[], pattern: CypherPattern): Promise<Matches[] | undefined> {
    const [first, second] = readers;
    const deadline = second ? new Deadline(Math.max(...readers.map((r) => r.deadline.remainingMs))) : first!.deadline;
    const columns = first!.keys.columns.map((_, column) => readers.flatMap(({ keys }) => keys.columns[column]!));
    const owners = readers.flatMap(({ keys }, reader) => new Array<number>(keys.size).fill(reader));
    const starts = readers.map((_, reader) => owners.indexOf(reader));
    const shares = readers.map(() => ({
      size: 0,
      keyRows: [] as number[],
      columns: Array.from({ length: pattern.outputCount }, (): string[] => []),
    }));
    const keys = { size: owners.length, columns };
    const gathered = await gatherMatches(this.connection, pattern, keys, MAX_BATCH, deadline);
    for (const matches of gathered ?? []) {
      matches.keyRows.forEach((key, row) => {
        const share = shares[owners[key]!]!;
        share.size = share.keyRows.push(key - starts[owners[key]!]!);
        share.columns.forEach((column, i) => column.push(matches.columns[i]![row]!));
      });
    }
    return gathered && shares;
  }
}

function expectedRows({ rowsPerKey }: CypherPattern, { size }: Tuples): number {
  return size * Math.max(1, rowsPerKey);
}
