import type { Sources } from '../../federation/index.js';
import { predicateKey, predicateOf, type Atom, type Predicate } from '../../logic/index.js';
import { filled, unseen, type MemoryBudget } from '../../query/index.js';
import {
  gather,
  rowKey,
  type AtomBatch,
  type Bid,
  type Deadline,
  type EnumerateRequest,
  type Matches,
  type Reader,
  type Tuples,
} from '../../store/index.js';

/** For a predicate's key: an atom of it with distinct variables, and then each other atom that implies that one. */
export type Alternatives = ReadonlyMap<string, readonly Atom[]>;

/** Sources in which a predicate is the union of its alternatives. So k atoms with n each cost k·n reads, in one join. */
export function withAlternatives(sources: Sources, alternatives: Alternatives, memory: MemoryBudget): Sources {
  if (!alternatives.size) return sources;
  const known = new Map<string, readonly Reader[]>();
  return {
    owners(predicate: Predicate): readonly Reader[] {
      const key = predicateKey(predicate);
      if (!known.has(key)) {
        const [atom, ...others] = alternatives.get(key) ?? [];
        const implying = others.flatMap((other) =>
          sources.owners(predicateOf(other)).map((owner) => new AlternativeReader(owner, other, atom!, memory)),
        );
        known.set(key, [...sources.owners(predicate), ...implying]);
      }
      return known.get(key)!;
    },
    predicates: (): readonly Predicate[] => sources.predicates(),
  };
}

/** Reads one predicate as another, with its terms reordered or some of them left out. */
class AlternativeReader implements Reader {
  readonly name: string;
  readonly virtual: boolean;
  private readonly predicate: Predicate;
  /** For each position that is shown, that of the owner's predicate. */
  private readonly places: readonly number[];

  constructor(
    private readonly owner: Reader,
    stated: Atom,
    shown: Atom,
    private readonly memory: MemoryBudget,
  ) {
    this.name = owner.name;
    this.virtual = owner.virtual ?? false;
    this.predicate = predicateOf(stated);
    this.places = shown.terms.map((term) => stated.terms.indexOf(term));
  }

  bid(_: Predicate, bound: readonly number[]): Bid | undefined {
    const bid = this.owner.bid(this.predicate, this.ownPositions(bound));
    return bid && bound.length === this.places.length ? { ...bid, rows: Math.min(1, bid.rows) } : bid;
  }

  async *enumerate({ bound, keys, wanted }: EnumerateRequest, deadline: Deadline): AsyncIterable<Matches> {
    const { predicate, places } = this;
    const own = this.ownKeys(bound, keys);
    const columnIndexes = places
      .filter((_, position) => !bound.includes(position))
      .map((place) => place - own.bound.filter((other) => other < place).length);
    const seen = places.length < predicate.arity ? new Set<string>() : undefined;
    const memory = this.memory.child();
    try {
      for await (const found of this.owner.enumerate({ predicate, ...own, wanted }, deadline)) {
        const matches = {
          size: found.size,
          keyRows: found.keyRows,
          columns: columnIndexes.map((i) => found.columns[i]!),
        };
        yield seen ? unseen(matches, seen, memory) : matches;
      }
    } finally {
      memory.release();
    }
  }

  async check(atoms: AtomBatch, deadline: Deadline): Promise<readonly boolean[]> {
    const { predicate, owner, places } = this;
    const all = [...places.keys()];
    if (places.length === predicate.arity)
      return owner.check({ predicate, ...this.ownKeys(all, atoms).keys }, deadline);
    const rowOf = new Map<string, number>();
    for (let row = 0; row < atoms.size; row++) rowOf.set(rowKey(atoms.columns, row), row);
    const rows = [...rowOf.values()];
    const keys = { size: rows.length, columns: atoms.columns.map((column) => gather(column, rows)) };
    const holds = filled(atoms.size, false);
    for await (const { keyRows } of owner.enumerate({ predicate, ...this.ownKeys(all, keys) }, deadline))
      for (const key of keyRows) holds[rows[key]!] = true;
    return rows.length === atoms.size ? holds : holds.map((_, row) => holds[rowOf.get(rowKey(atoms.columns, row))!]!);
  }

  private ownPositions(bound: readonly number[]): number[] {
    return bound.map((position) => this.places[position]!).sort((a, b) => a - b);
  }

  private ownKeys(bound: readonly number[], { size, columns }: Tuples): { bound: number[]; keys: Tuples } {
    const own = this.ownPositions(bound);
    return {
      bound: own,
      keys: { size, columns: own.map((place) => columns[bound.indexOf(this.places.indexOf(place))]!) },
    };
  }
}
