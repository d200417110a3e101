import { badInput, type Predicate } from '../../logic/index.js';
import type {
  AtomBatch,
  Bid,
  Deadline,
  EnumerateRequest,
  Holding,
  Matches,
  Store,
  StoreOptions,
  Write,
  WriteCounts,
} from '../../store/index.js';
import type { ManagedTables } from './managed/index.js';

/** The parts that a connector puts together. */
export interface SqlParts {
  readonly managed: ManagedTables;
  /** Makes sure that the database is open. Cheap to repeat. */
  open(): Promise<void>;
  close(): Promise<void>;
}

/** A SQL database as a store: sends each call to its views or to its managed tables. */
export class SqlStore implements Store {
  readonly name: string;
  readonly writable: boolean;

  constructor(
    readonly kind: string,
    options: StoreOptions,
    private readonly parts: SqlParts,
  ) {
    this.name = options.name;
    this.writable = !options.readOnly;
  }

  async connect(): Promise<void> {
    await this.parts.open();
    await this.parts.managed.refresh();
  }

  holdings(): readonly Holding[] {
    return this.parts.managed.holdings();
  }

  bid(predicate: Predicate, bound: readonly number[]): Bid | undefined {
    return this.parts.managed.bid(predicate, bound);
  }

  enumerate(request: EnumerateRequest, deadline: Deadline): AsyncIterable<Matches> {
    return this.parts.managed.enumerate(request, deadline);
  }

  check(atoms: AtomBatch, deadline: Deadline): Promise<readonly boolean[]> {
    return this.parts.managed.check(atoms, deadline);
  }

  admit(write: Write): void {
    if (!this.writable) throw badInput(`Store "${this.name}" is read-only`);
    this.parts.managed.admit(write);
  }

  async write(write: Write): Promise<WriteCounts> {
    this.admit(write);
    return this.parts.managed.write(write);
  }

  close(): Promise<void> {
    return this.parts.close();
  }
}
