import { atomsOf, badInput, predicateOf, type Algebra, type Predicate, type Variable } from '../../logic/index.js';
import {
  offerJoin,
  type AtomBatch,
  type Bid,
  type CatalogEntry,
  type Deadline,
  type Declined,
  type EnumerateRequest,
  type Fence,
  type Matches,
  type Offer,
  type Store,
  type StoreOptions,
  type Write,
  type WriteCounts,
} from '../../store/index.js';
import type { Connection } from './connection.js';
import { MAX_JOINED_ATOMS } from './costs.js';
import { ManagedGraph } from './managed/index.js';
import { missingRights } from './rights.js';
import { CypherViews } from './views/index.js';

/** Sends each call to the views or to the managed graph. */
export class Neo4jStore implements Store {
  readonly kind: string = 'neo4j';
  readonly name: string;
  readonly writable: boolean;
  private readonly managed: ManagedGraph;
  private readonly views: CypherViews;

  constructor(
    private readonly connection: Connection,
    options: StoreOptions,
  ) {
    this.name = options.name;
    this.writable = !options.readOnly;
    this.managed = new ManagedGraph(options.name, connection);
    this.views = new CypherViews(connection, options);
  }

  async connect(): Promise<void> {
    await this.managed.refresh();
    await this.views.refresh();
  }

  get brokenViews(): Store['brokenViews'] {
    return this.views.broken;
  }

  holdings(): readonly CatalogEntry[] {
    return [...this.managed.holdings(), ...this.views.holdings()];
  }

  bid(predicate: Predicate, bound: readonly number[]): Bid | undefined {
    return this.partFor(predicate).bid(predicate, bound);
  }

  enumerate(request: EnumerateRequest, deadline: Deadline): AsyncIterable<Matches> {
    return this.partFor(request.predicate).enumerate(request, deadline);
  }

  check(atoms: AtomBatch, deadline: Deadline): Promise<readonly boolean[]> {
    return this.partFor(atoms.predicate).check(atoms, deadline);
  }

  /** A view holds values and the managed graph holds terms, and Cypher cannot turn one into the other. */
  offer(algebra: Algebra, given: readonly Variable[]): Offer | Declined {
    const [part, other] = new Set(atomsOf(algebra).map((atom) => this.partFor(predicateOf(atom))));
    if (other) return { declined: 'it cannot join views with managed atoms' };
    if (part === this.views) return this.views.offer(algebra, given);
    return offerJoin(algebra, given, (request, deadline) =>
      request.atoms.length > MAX_JOINED_ATOMS ? undefined : this.managed.join(request, deadline),
    );
  }

  admit({ add, remove }: Write): void {
    if (!this.writable) throw badInput(`Store "${this.name}" is read-only`);
    const view = [...add, ...remove].find(({ predicate }) => this.views.has(predicate));
    if (view) throw badInput(`${view.predicate.name} is a view of store "${this.name}", and views cannot be changed`);
  }

  async write(write: Write, fence?: Fence): Promise<WriteCounts> {
    this.admit(write);
    return this.managed.write(write, fence);
  }

  missingRights(): Promise<string[]> {
    return missingRights(this.connection);
  }

  close(): Promise<void> {
    return this.connection.close();
  }

  private partFor(predicate: Predicate): ManagedGraph | CypherViews {
    return this.views.has(predicate) ? this.views : this.managed;
  }
}
