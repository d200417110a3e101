import {
  compareSortKeys,
  idSortKey,
  sortKey,
  type Order,
  type OrderKey,
  type SortKey,
  type Term,
  type Variable,
} from '../../logic/index.js';
import { MAX_BATCH, rowAt } from '../../store/index.js';
import { batchOf, columnOf, project, type Batch } from '../batch.js';
import { valuesOf } from '../expressions/index.js';
import type { MemoryBudget } from '../memory.js';
import type { Run } from '../run.js';
import { RUN_LENGTH, sortPausing } from './sort.js';

/** The values that a row sorts by; null where it has none. */
export type Rank = readonly (SortKey | null)[];

export interface Ranked {
  readonly rank: Rank;
  readonly row: readonly (Term | null)[];
}

interface Partition {
  items: Ranked[];
  /** The last of a full top, past which nothing need be kept. */
  worst: Ranked | undefined;
}

const CELL_BYTES = 32;
const SORT_KEY_BYTES = 120;
/** Text of this length costs about as much to look at as a row does. */
const CHARACTERS_PER_ROW = 200;

export function keyOf(term: Term | null, { asId }: OrderKey): SortKey | null {
  return term === null ? null : asId ? idSortKey(term) : sortKey(term);
}

/** By as many keys as the shorter rank has. */
export function compareRanks(a: Rank, b: Rank, keys: readonly OrderKey[]): number {
  for (let i = 0; i < a.length && i < b.length; i++) {
    const order = compareKeys(a[i]!, b[i]!);
    if (order) return keys[i]!.descending ? -order : order;
  }
  return 0;
}

function compareKeys(x: SortKey | null, y: SortKey | null): number {
  return x && y ? (x.term === y.term ? 0 : compareSortKeys(x, y)) : x ? 1 : y ? -1 : 0;
}

/** The first `top` rows of an order, of all or of each partition. Memory does not grow with the rest. */
export class TopK {
  private readonly partitions: Map<Term | null, Partition> = new Map();
  private readonly after: Rank | undefined;
  private readonly memory: MemoryBudget;

  constructor(
    private readonly order: Pick<Order, 'keys' | 'after' | 'keepsEqual' | 'per'>,
    private readonly variables: readonly Variable[],
    private readonly top: number,
    private readonly run: Run,
  ) {
    this.after = order.after?.map((term, i) => keyOf(term, order.keys[i]!));
    this.memory = run.memory.child();
  }

  async add(batch: Batch): Promise<void> {
    const {
      order: { keys, per, keepsEqual },
      after,
      top,
      run,
    } = this;
    const { columns } = project(batch, this.variables);
    const keyColumns = keys.map((key) => valuesOf(key.expression, batch));
    const [leading, partitions] = [keyColumns[0], per === undefined ? undefined : columnOf(batch, per)];
    const sign = keys[0]?.descending ? -1 : 1;
    let [bytes, effort] = [0, 0];
    for (let row = 0; row < batch.size; row++) {
      if ((effort += 1 + (leading?.[row]?.length ?? 0) / CHARACTERS_PER_ROW) > RUN_LENGTH)
        effort = (await run.deadline.pause(), 0);
      const partition = this.partitionOf(partitions?.[row] ?? null);
      const first = leading ? keyOf(leading[row]!, keys[0]!) : null;
      if (leading && partition.worst && sign * compareKeys(first, partition.worst.rank[0]!) > 0) continue;
      const item = {
        rank: keyColumns.map((column, i) => (i ? keyOf(column[row]!, keys[i]!) : first)),
        row: rowAt(columns, row),
      };
      if (after && compareRanks(item.rank, after, keys) < (keepsEqual ? 0 : Number.MIN_VALUE)) continue;
      if (partition.worst && this.compare(item, partition.worst) > 0) continue;
      if (!partition.worst)
        bytes += item.row.reduce(
          (sum, term) => sum + CELL_BYTES + (term?.length ?? 0),
          (keys.length + 1) * SORT_KEY_BYTES,
        );
      if (partition.items.push(item) >= 2 * top + 64) await this.settle(partition);
    }
    this.memory.charge(bytes);
  }

  /** In order, partition by partition. */
  async items(): Promise<Ranked[]> {
    const all: Ranked[] = [];
    let sorted = 0;
    for (const partition of this.partitions.values()) {
      // A promise for each of many small partitions would cost more than their sorts.
      if (partition.items.length > RUN_LENGTH) await this.settle(partition);
      else this.cut(partition, partition.items.sort(this.compare));
      for (const item of partition.items) all.push(item);
      if ((sorted += partition.items.length) > RUN_LENGTH) sorted = (await this.run.deadline.pause(), 0);
    }
    return all;
  }

  *batches(items: readonly Ranked[]): Iterable<Batch> {
    for (let start = 0; start < items.length; start += MAX_BATCH)
      yield batchOf(
        this.variables,
        items.slice(start, start + MAX_BATCH).map(({ row }) => row),
      );
  }

  release(): void {
    this.memory.release();
  }

  private readonly compare = (a: Ranked, b: Ranked): number => {
    const order = compareRanks(a.rank, b.rank, this.order.keys);
    if (order) return order;
    const at = a.row.findIndex((term, column) => term !== b.row[column]);
    return at < 0 ? 0 : (a.row[at] ?? '') < (b.row[at] ?? '') ? -1 : 1;
  };

  private partitionOf(value: Term | null): Partition {
    let partition = this.partitions.get(value);
    if (!partition) this.partitions.set(value, (partition = { items: [], worst: undefined }));
    return partition;
  }

  private async settle(partition: Partition): Promise<void> {
    this.cut(partition, await sortPausing(partition.items, this.compare, this.run.deadline));
  }

  private cut(partition: Partition, sorted: Ranked[]): void {
    partition.items = sorted;
    if (sorted.length < this.top) return;
    sorted.length = this.top;
    partition.worst = sorted.at(-1);
  }
}
