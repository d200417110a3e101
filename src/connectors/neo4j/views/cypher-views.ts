import {
  predicateKey,
  predicateOf,
  type Algebra,
  type Predicate,
  type Term,
  type Variable,
} from '../../../logic/index.js';
import {
  offerJoin,
  type AtomBatch,
  type Bid,
  type BrokenView,
  type CatalogEntry,
  type Deadline,
  type Declined,
  type EnumerateRequest,
  type JoinRequest,
  type Matches,
  type Offer,
  type StoreOptions,
} from '../../../store/index.js';
import { badView, checkView, enumerateView, noteBroken, offerViews } from '../../../store/view/index.js';
import type { Connection } from '../connection.js';
import { MAX_JOINED_ATOMS } from '../costs.js';
import { CypherView } from './cypher-view.js';
import { CypherEngine } from './engine.js';
import { readIndexes } from './indexes.js';
import { joinViews } from './join.js';

/** The views of one store. */
export class CypherViews {
  broken: ReadonlyMap<Term, BrokenView> = new Map();
  private views: ReadonlyMap<string, CypherView> = new Map();
  private readonly engine: CypherEngine;

  constructor(
    private readonly connection: Connection,
    private readonly options: StoreOptions,
  ) {
    this.engine = new CypherEngine(connection);
  }

  /** Checks the views the first time, and learns each time which indexes there are. */
  async refresh(): Promise<void> {
    if (this.options.views.length === 0) return;
    const views = this.views.size && !this.broken.size ? this.views : await this.prepare();
    const indexes = await readIndexes(this.connection);
    for (const view of views.values()) view.useIndexes(indexes ?? []);
    await this.engine.describe(views, indexes ?? []);
    this.views = views;
  }

  has(predicate: Predicate): boolean {
    return this.views.has(predicateKey(predicate));
  }

  holdings(): CatalogEntry[] {
    return [...this.views.values()].map(({ view }) => ({ ...view.predicate, source: 'view', atomCount: undefined }));
  }

  bid(predicate: Predicate, bound: readonly number[]): Bid | undefined {
    return this.sourceOf(predicate).bid(bound);
  }

  enumerate(request: EnumerateRequest, deadline: Deadline): AsyncIterable<Matches> {
    const source = this.sourceOf(request.predicate);
    return enumerateView(source.view, source, request, deadline);
  }

  check(atoms: AtomBatch, deadline: Deadline): Promise<boolean[]> {
    const source = this.sourceOf(atoms.predicate);
    return checkView(source.view, source, atoms, deadline);
  }

  /** Views of any other form, and joins between different properties, can only be joined, with each row tested here. */
  offer(algebra: Algebra, given: readonly Variable[]): Offer | Declined {
    const whole = offerViews(this.engine, algebra, given);
    if (!('declined' in whole)) return whole;
    const joined = offerJoin(algebra, given, (request, deadline) => this.join(request, deadline));
    return 'declined' in joined ? whole : joined;
  }

  private join(request: JoinRequest, deadline: Deadline): AsyncIterable<Matches> | undefined {
    if (request.atoms.length > MAX_JOINED_ATOMS) return undefined;
    const atoms = request.atoms.map((atom) => ({ atom, source: this.sourceOf(predicateOf(atom)) }));
    return joinViews(this.connection, atoms, request, deadline);
  }

  private async prepare(): Promise<Map<string, CypherView>> {
    const views = new Map<string, CypherView>();
    const broken = new Map<Term, BrokenView>();
    for (const definition of this.options.views) {
      try {
        const source = await CypherView.prepare(this.connection, definition, this.options);
        const key = predicateKey(source.view.predicate);
        if (views.has(key)) throw badView(this.options.name, definition, 'another view has the same name and arity');
        views.set(key, source);
      } catch (error) {
        noteBroken(broken, definition, error, this.options);
      }
    }
    [this.views, this.broken] = [views, broken];
    return views;
  }

  private sourceOf(predicate: Predicate): CypherView {
    return this.views.get(predicateKey(predicate))!;
  }
}
