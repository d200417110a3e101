import {
  RDF_TYPE,
  TRIPLE,
  badInput,
  isVariable,
  messageOf,
  predicateKey,
  variablesOf,
  type Algebra,
  type Predicate,
  type Term,
  type Variable,
} from '../../logic/index.js';
import {
  Deadline,
  MAX_BATCH,
  offerJoin,
  type AtomBatch,
  type Bid,
  type CatalogEntry,
  type Declined,
  type EnumerateRequest,
  type Fence,
  type JoinRequest,
  type Matches,
  type Offer,
  type Store,
  type Tuples,
  type Write,
  type WriteCounts,
} from '../../store/index.js';
import {
  MAX_FILTERS,
  MAX_JOINED_ARITY,
  MAX_JOINED_ATOMS,
  checksShape,
  descriptionShape,
  matchesShape,
  trailOf,
  writtenShape,
  type Announcement,
  type Call,
  type GatewayId,
  type WireAtoms,
} from '../../store/peer/index.js';
import type { PeerClient } from './peer-client.js';

/** A tenth of the default `limits.maxBodyBytes`, as a character may take several bytes. */
const CHARACTERS_PER_CALL = 1_000_000;
/** What the hop adds for each key and each term, in microseconds. */
const TERM_COST = 1.5;

export class PeerStore implements Store {
  readonly kind: string = 'bering';
  unreached: readonly (readonly GatewayId[])[] = [];
  private peerId: GatewayId | undefined;
  private announced: Map<string, Announcement> = new Map();
  private writeCount: number = 0;
  /** The quickest of the recent round trips. */
  private latencyMs: number = 1000;

  constructor(
    private readonly client: PeerClient,
    readonly name: string,
    readonly writable: boolean,
  ) {}

  get mayHoldMore(): boolean {
    return this.unreached.length > 0;
  }

  async connect(): Promise<void> {
    const [start, writeCount] = [performance.now(), this.writeCount];
    const { id, predicates, mayHoldMore, unreached } = await this.client.value(
      { call: 'describe' },
      descriptionShape,
      new Deadline(),
    );
    if (id === this.client.ownId())
      throw this.client.unavailable('it is this gateway itself, or a copy with the same id (setting: gatewayId)');
    this.peerId = id;
    this.unreached = unreached ?? (mayHoldMore ? [[id]] : []);
    this.latencyMs = Math.min(1.5 * this.latencyMs, performance.now() - start);
    // What a write has learnt meanwhile is newer.
    this.announced = byKey(writeCount === this.writeCount ? predicates : [...predicates, ...this.announced.values()]);
  }

  holdings(): readonly CatalogEntry[] {
    return [...this.announced.values()].map(({ name, arity, isFixed, atomCount, routes }) => ({
      name,
      arity,
      source: isFixed ? 'view' : 'shared',
      atomCount,
      routes,
    }));
  }

  bid(predicate: Predicate, bound: readonly number[]): Bid | undefined {
    const callCost = 1000 * this.latencyMs;
    const known = this.announced.get(predicateKey(predicate));
    if (!known) return { rows: 0, callCost, keyCost: TERM_COST, rowCost: 0 };
    const { bid, required, shares } = known;
    if (!required.every((position) => bound.includes(position))) return undefined;
    const rows = bound.reduce((left, position) => left * (shares[position] ?? 1), bid.rows);
    return {
      rows: bound.length === predicate.arity ? Math.min(1, rows) : rows,
      callCost: callCost + bid.callCost,
      keyCost: bid.keyCost + TERM_COST,
      rowCost: bid.rowCost + TERM_COST * (predicate.arity - bound.length),
    };
  }

  enumerate(
    { predicate, bound, keys, filters = [], wanted }: EnumerateRequest,
    deadline: Deadline,
  ): AsyncIterable<Matches> {
    const sent = filters
      .slice(0, MAX_FILTERS)
      .map((filter) => ({ ...filter, value: this.client.terms.send([filter.value])[0]! }));
    const call = { call: 'enumerate' as const, predicate, bound: [...bound], filters: sent, wanted: finite(wanted) };
    return this.matches(call, keys, predicate.arity - bound.length, deadline);
  }

  async check(atoms: AtomBatch, deadline: Deadline): Promise<readonly boolean[]> {
    deadline.check();
    const found = new Array<boolean>(atoms.size).fill(false);
    if (this.isOnTrail(deadline)) return found;
    for (const { start, rows } of this.parts(atoms)) {
      const call = { call: 'check' as const, atoms: { predicate: atoms.predicate, rows } };
      const holds = await this.client.value(call, checksShape.length(rows.size), deadline);
      holds.forEach((isThere, row) => (found[start + row] = isThere));
    }
    return atoms.columns.length ? found : found.fill(found[0]!);
  }

  offer(algebra: Algebra, given: readonly Variable[]): Offer | Declined {
    return offerJoin(algebra, given, (request, deadline) => this.join(request, deadline));
  }

  private join(
    { atoms, bound, keys, outputs, wanted }: JoinRequest,
    deadline: Deadline,
  ): AsyncIterable<Matches> | undefined {
    // In a query these two range over other predicates too, which a store's join must not.
    const ranges = atoms.some(({ predicate }) => predicate === TRIPLE || predicate === RDF_TYPE);
    const isLarge = atoms.length > MAX_JOINED_ATOMS || atoms.some(({ terms }) => terms.length > MAX_JOINED_ARITY);
    if (ranges || isLarge) return undefined;
    const variables = variablesOf(atoms);
    const renamed = (terms: readonly Term[]): Term[] =>
      this.client.terms.send(terms.map((term) => (isVariable(term) ? `V${variables.indexOf(term)}` : term)));
    const call = {
      call: 'join' as const,
      atoms: atoms.map(({ predicate, terms }) => ({ predicate, terms: renamed(terms) })),
      bound: renamed(bound),
      outputs: renamed(outputs),
      wanted: finite(wanted),
    };
    return this.matches(call, keys, outputs.length, deadline);
  }

  /** The peer has constraints and limits of its own, and must refuse a change before our journal promises it. */
  async admit(write: Write): Promise<void> {
    await this.client.value(this.callFor(write, true), writtenShape, new Deadline());
  }

  async write(write: Write, fence?: Fence): Promise<WriteCounts> {
    await fence?.();
    const { added, removed, predicates } = await this.client.value(
      this.callFor(write, false),
      writtenShape,
      new Deadline(),
    );
    this.writeCount++;
    for (const [key, announcement] of byKey(predicates)) this.announced.set(key, announcement);
    return { added, removed };
  }

  async close(): Promise<void> {
    this.client.close();
  }

  private async *matches(call: Keyless<Call>, keys: Tuples, width: number, deadline: Deadline): AsyncIterable<Matches> {
    deadline.check();
    if (this.isOnTrail(deadline)) return;
    for (const { start, rows } of this.parts(keys)) {
      const isKey = (key: unknown): boolean =>
        Number.isInteger(key) && (key as number) >= 0 && (key as number) < rows.size;
      const shape = matchesShape.refine(
        ({ size, columns, keyRows }) => size <= MAX_BATCH && columns.length === width && keyRows.every(isKey),
        'expected rows that fit the keys',
      );
      for await (const { size, columns, keyRows } of this.client.values({ ...call, keys: rows }, shape, deadline)) {
        yield { size, columns: this.received(columns), keyRows: keyRows.map((key) => start + (key as number)) };
        deadline.check();
      }
    }
  }

  private received(columns: readonly (readonly unknown[])[]): Term[][] {
    try {
      return columns.map((column) => this.client.terms.receive(column));
    } catch (error) {
      throw this.client.unavailable(`its reply is malformed: ${messageOf(error)}`);
    }
  }

  /** The peer answers the rest of this request by itself. */
  private isOnTrail(deadline: Deadline): boolean {
    return this.peerId !== undefined && trailOf(deadline).includes(this.peerId);
  }

  /** The rows, ready to send, in parts that fit one call. */
  private *parts({ size, columns }: Tuples): Iterable<{ start: number; rows: WireAtoms['rows'] }> {
    const count = columns.length ? size : Math.min(1, size);
    for (let start = 0, end = 0; start < count; start = end) {
      for (let length = 0; end < count && length < CHARACTERS_PER_CALL; end++)
        for (const column of columns) length += column[end]!.length + 3;
      const sent = columns.map((column) => this.client.terms.send(column.slice(start, end)));
      yield { start, rows: { size: end - start, columns: sent } };
    }
  }

  private callFor({ add, remove }: Write, isTrial: boolean): Call {
    if (!this.writable) throw badInput(`Store "${this.name}" is read-only`);
    const sent = (batches: readonly AtomBatch[]): WireAtoms[] =>
      batches.flatMap((batch) => [...this.parts(batch)].map(({ rows }) => ({ predicate: batch.predicate, rows })));
    return { call: 'write', add: sent(add), remove: sent(remove), isTrial };
  }
}

type Keyless<C> = C extends { keys: unknown } ? Omit<C, 'keys'> : never;

function byKey(announcements: readonly Announcement[]): Map<string, Announcement> {
  return new Map(announcements.map((announcement) => [predicateKey(announcement), announcement]));
}

function finite(hint: number | undefined): number | undefined {
  return hint === Infinity ? undefined : hint;
}
