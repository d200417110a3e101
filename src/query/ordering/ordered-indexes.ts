import type { Commit, Federation, Sources } from '../../federation/index.js';
import { predicateKey, type Limits, type Predicate, type Term } from '../../logic/index.js';
import { NO_KEYS, type AtomBatch, type EnumerateRequest, type Matches } from '../../store/index.js';
import { enumerateAll } from '../relation.js';
import type { Run } from '../run.js';
import { OrderedIndex, type IndexOrder } from './ordered-index.js';

/** The indexes as one version of the atoms sees them. Each gives undefined where there is none to use. */
export interface IndexReader {
  of(predicate: Predicate, position: number, order: IndexOrder, run: Run): Promise<OrderedIndex | undefined>;
  /** Whether an index still shows this version. A change may come whenever the caller waits. */
  isCurrent(predicate: Predicate): boolean;
  /** At least the atoms that pass the filters of a request without keys, and that have one of the texts where the first filter tests. */
  range(request: EnumerateRequest, run: Run, texts?: readonly Term[]): Promise<Matches | undefined>;
}

interface Slot {
  readonly predicate: string;
  readonly position: number;
  readonly index: OrderedIndex;
  /** The commits that came while it was being filled; undefined once it is ready. */
  backlog: Commit[] | undefined;
}

/** A change of more atoms than this drops an index, as building it anew is then quicker. */
const MOST_APPLIED = 2000;
/** What an atom is taken to need before it has been read. */
const GUESSED_BYTES = 130;
/** A range is read in one go, so that no change comes between. A larger one is left to a scan. */
const MOST_IN_RANGE = 65_536;
const MB = 1024 * 1024;

/**
 * Our encodings find equal terms, but keep no order of them. So a large managed predicate that is asked for a range or a
 * sorted page gets an index in memory, which commits keep up to date. It also knows when each predicate last changed.
 */
export class OrderedIndexes {
  /** The least recently used come first. */
  private readonly slots: Map<string, Slot> = new Map();
  private readonly changedAt: Map<string, number> = new Map();
  private readonly tooLarge: Set<string> = new Set();
  /** The last version that changed any predicate in ways that are not known. */
  private lastChange: number = 0;

  constructor(
    private readonly federation: Federation,
    private readonly limits: Limits,
  ) {
    federation.events.on('commit', (commit) => this.follow(commit));
  }

  /** A version that has the same atoms of these predicates as the given one, and is the same for as many as can be. */
  stampOf(predicates: readonly Predicate[] | 'all', version: number): number {
    const changes =
      predicates === 'all' ? [this.lastChange] : predicates.map((one) => this.changedAt.get(predicateKey(one)) ?? 0);
    return Math.min(
      version,
      changes.reduce((a, b) => Math.max(a, b), 0),
    );
  }

  /** `stated` are the sources of that version. A run may have others, such as rules add or policies guard. */
  at(version: number, stated: Sources): IndexReader {
    const isCurrent = (predicate: Predicate): boolean => (this.changedAt.get(predicateKey(predicate)) ?? 0) <= version;
    const covers = (predicate: Predicate, run: Run): boolean => {
      const [owners, own] = [run.sources.owners(predicate), stated.owners(predicate)];
      const isStated = owners.length === 1 && own.length === 1 && owners[0] === own[0];
      return (
        isStated && run.method !== 'BACKTRACK' && isCurrent(predicate) && !this.federation.ownership.isLive(predicate)
      );
    };
    const of: IndexReader['of'] = async (predicate, position, order, run) => {
      const index = covers(predicate, run) ? await this.indexOf(predicate, position, order, run) : undefined;
      return isCurrent(predicate) ? index : undefined;
    };
    return {
      of,
      isCurrent,
      range: async ({ predicate, filters = [], wanted }, run, texts): Promise<Matches | undefined> => {
        const position = filters.find(({ operator }) => operator !== 'contains')?.position;
        if (position === undefined || predicate.arity > 2) return undefined;
        const order = (['term', 'untagged'] as const).find((one) => this.slots.has(keyOf(predicate, position, one)));
        // A caller that may stop early is better served by the first rows of a scan than by building an index.
        const index =
          order || wanted === undefined ? await of(predicate, position, order ?? 'untagged', run) : undefined;
        if (!index || !isCurrent(predicate)) return undefined;
        const ranges =
          texts && position === filters[0]!.position
            ? texts.map((value) => (['>=', '<='] as const).map((operator) => ({ position, operator, value })))
            : [filters.filter((filter) => filter.position === position && filter.operator !== 'contains')];
        const entries = index.within(ranges, wanted === undefined ? MOST_IN_RANGE : wanted * 16);
        const columnAt = (at: number): Term[] => entries!.map((entry) => entry[at === position ? 0 : 1]);
        const columns = entries && Array.from({ length: predicate.arity }, (_, at) => columnAt(at));
        return columns && { size: entries.length, columns, keyRows: entries.map(() => 0) };
      },
    };
  }

  private async indexOf(
    predicate: Predicate,
    position: number,
    order: IndexOrder,
    run: Run,
  ): Promise<OrderedIndex | undefined> {
    const key = keyOf(predicate, position, order);
    const known = this.slots.get(key);
    if (known) {
      this.slots.delete(key);
      this.slots.set(key, known);
      // Those who come while it is being filled read the store.
      return known.backlog ? undefined : known.index;
    }
    const readers = run.sources.owners(predicate);
    const size = readers[0]!.bid(predicate, [])?.rows ?? 0;
    const room = Math.min(this.limits.maxIndexMb * MB, run.memory.available / 2);
    if (size < this.limits.minOrderedRows || size * GUESSED_BYTES > room || this.tooLarge.has(key)) return undefined;
    const index = new OrderedIndex(order);
    const slot: Slot = { predicate: predicateKey(predicate), position, index, backlog: [] };
    this.slots.set(key, slot);
    try {
      const line = run.report.step('build an ordered index on', [slot.predicate], [readers[0]!.name]);
      for await (const batch of enumerateAll(readers, { predicate, bound: [], keys: NO_KEYS }, run, line)) {
        line.rows += batch.size;
        apply(slot, [{ ...batch, predicate }], 'add');
        if (index.bytes > room) return void this.tooLarge.add(key);
        await run.deadline.pause();
      }
      await index.sort(run.deadline);
      for (const commit of slot.backlog!) this.update(key, slot, commit);
      slot.backlog = undefined;
      this.makeRoom();
      return this.slots.get(key) === slot ? index : undefined;
    } finally {
      if (slot.backlog) this.slots.delete(key);
    }
  }

  private follow(commit: Commit): void {
    this.lastChange = commit.version;
    const changed = new Set(commit.predicates.map(predicateKey));
    for (const predicate of changed) this.changedAt.set(predicate, commit.version);
    for (const [key, slot] of this.slots) {
      if (!changed.has(slot.predicate)) continue;
      if (slot.backlog) slot.backlog.push(commit);
      else this.update(key, slot, commit);
    }
    this.makeRoom();
  }

  private update(key: string, slot: Slot, { change }: Commit): void {
    const own = (batches: readonly AtomBatch[]): AtomBatch[] =>
      batches.filter(({ predicate }) => predicateKey(predicate) === slot.predicate);
    const [added, removed] = [own(change?.added ?? []), own(change?.removed ?? [])];
    if (!change || [...added, ...removed].reduce((sum, { size }) => sum + size, 0) > MOST_APPLIED)
      return void this.slots.delete(key);
    apply(slot, removed, 'remove');
    apply(slot, added, 'add');
  }

  private makeRoom(): void {
    let bytes = 0;
    for (const { index } of this.slots.values()) bytes += index.bytes;
    for (const [key, { index, backlog }] of this.slots) {
      if (bytes <= this.limits.maxIndexMb * MB) return;
      if (!backlog && this.slots.delete(key)) bytes -= index.bytes;
    }
  }
}

function keyOf(predicate: Predicate, position: number, order: IndexOrder): string {
  return `${predicateKey(predicate)} ${position} ${order}`;
}

function apply({ index, position }: Slot, batches: readonly AtomBatch[], action: 'add' | 'remove'): void {
  for (const { size, columns } of batches) {
    const [values, subjects] = [columns[position]!, columns[1 - position] ?? columns[position]!];
    for (let row = 0; row < size; row++) index[action](values[row]!, subjects[row]!);
  }
}
