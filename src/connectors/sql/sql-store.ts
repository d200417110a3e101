import {
  atomsOf,
  badInput,
  predicateKey,
  type Algebra,
  type Atom,
  type Predicate,
  type Rule,
  type Variable,
} from '../../logic/index.js';
import type {
  AtomBatch,
  Bid,
  CatalogEntry,
  Deadline,
  Declined,
  EnumerateRequest,
  Fence,
  Matches,
  Offer,
  Store,
  StoreOptions,
  Write,
  WriteCounts,
} from '../../store/index.js';
import type { ManagedTables } from './managed/index.js';
import { SqlViews, changeMarks, type ViewDatabase } from './views/index.js';

/** The parts that a connector puts together. */
export interface SqlParts {
  readonly views: ViewDatabase;
  /** Absent for a database that only has views. */
  readonly managed?: ManagedTables;
  readonly bulkAtoms?: number;
  /** Reads a value that every commit changes, if the database has a cheap one. */
  readonly readMark?: ((deadline: Deadline) => Promise<unknown>) | undefined;
  /** In place of trying statements on the managed tables. */
  missingRights?(): string[];
  /** Makes sure that the database answers. Cheap to repeat. */
  open(): Promise<void>;
  close(): Promise<void>;
}

const EMPTY_BID: Bid = { rows: 0, callCost: 0, keyCost: 0, rowCost: 0 };

/** A SQL database as a store: sends each call to its views or to its managed tables. */
export class SqlStore implements Store {
  readonly name: string;
  readonly writable: boolean;
  readonly bulkAtoms: number | undefined;
  readonly changeMark: Store['changeMark'];
  private readonly views: SqlViews;

  constructor(
    readonly kind: string,
    options: StoreOptions,
    private readonly parts: SqlParts,
  ) {
    this.name = options.name;
    this.writable = !options.readOnly && !!parts.managed;
    this.bulkAtoms = parts.bulkAtoms;
    this.changeMark = parts.readMark && changeMarks(parts.views, options.views, parts.readMark);
    this.views = new SqlViews(parts.views, options);
  }

  async connect(): Promise<void> {
    await this.parts.open();
    await this.parts.managed?.refresh();
    await this.views.refresh();
    const hidden = this.parts.managed?.holdings().find((held) => held.atomCount && this.views.has(held));
    if (hidden)
      throw badInput(`Store "${this.name}" has atoms of ${predicateKey(hidden)}, so no view can have that name`);
  }

  get brokenViews(): Store['brokenViews'] {
    return this.views.broken;
  }

  holdings(): readonly CatalogEntry[] {
    const managed = this.parts.managed?.holdings() ?? [];
    return [...this.views.holdings(), ...managed.filter((held) => !this.views.has(held))];
  }

  bid(predicate: Predicate, bound: readonly number[]): Bid | undefined {
    const holder = this.holderOf(predicate);
    return holder ? holder.bid(predicate, bound) : EMPTY_BID;
  }

  enumerate(request: EnumerateRequest, deadline: Deadline): AsyncIterable<Matches> {
    return this.holderOf(request.predicate)?.enumerate(request, deadline) ?? nothing();
  }

  async check(atoms: AtomBatch, deadline: Deadline): Promise<readonly boolean[]> {
    return this.holderOf(atoms.predicate)?.check(atoms, deadline) ?? Array<boolean>(atoms.size).fill(false);
  }

  /** Managed tables hold ids where views hold values, so one statement reads only the one or the other. */
  offer(algebra: Algebra, given: readonly Variable[]): Offer | Declined {
    const [holder, ...others] = new Set(atomsOf(algebra).map((atom) => this.holderOf(atom)));
    return holder && !others.length
      ? holder.offer(algebra, given)
      : { declined: 'it cannot join views with managed atoms' };
  }

  guarantees(rule: Rule): boolean {
    return this.views.guarantees(rule);
  }

  admit(write: Write): void {
    if (!this.writable) throw badInput(`Store "${this.name}" is read-only`);
    const view = [...write.add, ...write.remove].find(({ predicate, size }) => size && this.views.has(predicate));
    if (view)
      throw badInput(`${predicateKey(view.predicate)} is a view of store "${this.name}", and cannot be changed`);
    this.parts.managed!.admit(write);
  }

  async write(write: Write, fence?: Fence): Promise<WriteCounts> {
    this.admit(write);
    return this.parts.managed!.write(write, fence);
  }

  async missingRights(): Promise<string[]> {
    return this.parts.missingRights?.() ?? this.parts.managed!.missingRights();
  }

  close(): Promise<void> {
    return this.parts.close();
  }

  private holderOf(predicate: Predicate | Atom): SqlViews | ManagedTables | undefined {
    return this.views.has(predicate) ? this.views : this.parts.managed;
  }
}

async function* nothing(): AsyncIterable<Matches> {}
