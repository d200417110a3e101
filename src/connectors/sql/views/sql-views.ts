import { LRUCache } from 'lru-cache';
import { atomText, badInput, predicateKey, type Atom, type Predicate, type Rule } from '../../../logic/index.js';
import {
  Deadline,
  type AtomBatch,
  type Bid,
  type EnumerateRequest,
  type FirstMembers,
  type FirstMembersRequest,
  type CatalogEntry,
  type JoinRequest,
  type Matches,
  type StoreOptions,
} from '../../../store/index.js';
import { badView, boundColumns, checkView, enumerateView } from '../../../store/view/index.js';
import { QueryRefused, type Table, type ViewDatabase } from './database.js';
import { readFirstMembers } from './first-members.js';
import { holdsByDefinition } from './guarantees.js';
import { ViewJoin } from './join.js';
import { SelectionSource } from './selection.js';
import { describeView, usableKeys, type SqlView } from './sql-view.js';
import { Statistics } from './statistics.js';

/** How long what the catalog said of types, keys and sizes is trusted. */
const DESCRIPTION_MS = 60_000;
const MAX_JOINS = 500;

interface OpenView {
  readonly view: SqlView;
  readonly statistics: Statistics;
  readonly source: SelectionSource;
}

/** The views of one SQL database. */
export class SqlViews {
  private views: ReadonlyMap<string, OpenView> = new Map();
  private describedAt: number = -Infinity;
  private readonly joins: LRUCache<string, { join: ViewJoin | undefined }> = new LRUCache({ max: MAX_JOINS });

  constructor(
    private readonly database: ViewDatabase,
    private readonly options: StoreOptions,
  ) {}

  async refresh(): Promise<void> {
    if (performance.now() < this.describedAt + DESCRIPTION_MS) return;
    const tables = new Map<string, Promise<Table | undefined>>();
    const findTable: ViewDatabase['table'] = (parts, written) =>
      tables.get(written) ?? tables.set(written, this.database.table(parts, written)).get(written)!;
    const views = new Map<string, OpenView>();
    const deadline = new Deadline();
    for (const definition of this.options.views) {
      try {
        const view = await describeView(this.database, definition, this.options, findTable);
        const key = predicateKey(view.view.predicate);
        if (views.has(key)) throw new QueryRefused('it is defined twice; join the two queries with UNION');
        views.set(key, await this.open(view, deadline));
      } catch (error) {
        throw error instanceof QueryRefused ? badView(this.options.name, definition, error.message) : error;
      }
      await deadline.pause();
    }
    this.views = views;
    this.joins.clear();
    this.describedAt = performance.now();
  }

  has(predicate: Predicate | Atom): boolean {
    return this.views.size > 0 && this.views.has(predicateKey(predicate));
  }

  holdings(): CatalogEntry[] {
    return [...this.views.values()].map(({ view }) => ({
      ...view.view.predicate,
      source: 'view',
      atomCount: undefined,
    }));
  }

  bid(predicate: Predicate, bound: readonly number[]): Bid | undefined {
    const { view, statistics } = this.get(predicate);
    const known = boundColumns(view.view, bound);
    return known && statistics.bid(known, bound.length === predicate.arity);
  }

  async *enumerate(request: EnumerateRequest, deadline: Deadline): AsyncIterable<Matches> {
    const { view, source, statistics } = this.get(request.predicate);
    let rows = 0;
    try {
      for await (const matches of enumerateView(view.view, source, request, deadline)) {
        rows += matches.size;
        yield matches;
      }
    } catch (error) {
      throw this.explain(error, [request.predicate.name]);
    }
    if (!request.bound.length && request.keys.size && !request.filters?.length) statistics.counted(rows);
  }

  check(atoms: AtomBatch, deadline: Deadline): Promise<boolean[]> {
    const { view, source } = this.get(atoms.predicate);
    return checkView(view.view, source, atoms, deadline).catch((error: unknown) => {
      throw this.explain(error, [atoms.predicate.name]);
    });
  }

  join(request: JoinRequest, deadline: Deadline): AsyncIterable<Matches> | undefined {
    const join = this.joinOf(request.atoms);
    return join && this.runJoin(join, request, deadline);
  }

  joinNotes(atoms: readonly Atom[]): readonly string[] {
    return this.joinOf(atoms)?.notes ?? [];
  }

  async firstMembers(request: FirstMembersRequest, deadline: Deadline): Promise<FirstMembers | undefined> {
    const { members, by } = request;
    if (!this.has(members) || (by && !this.has(by))) return undefined;
    try {
      return await readFirstMembers(this.database, this.get(members).view, by && this.get(by).view, request, deadline);
    } catch (error) {
      throw this.explain(error, by ? [members.name, by.name] : [members.name]);
    }
  }

  guarantees(rule: Rule): boolean {
    return holdsByDefinition(rule, (atom) => (this.has(atom) ? { atom, ...this.get(atom) } : undefined));
  }

  private async *runJoin(join: ViewJoin, request: JoinRequest, deadline: Deadline): AsyncIterable<Matches> {
    try {
      yield* join.run(request, deadline);
    } catch (error) {
      throw this.explain(error, [...new Set(request.atoms.map((atom) => atom.predicate))]);
    }
  }

  private joinOf(atoms: readonly Atom[]): ViewJoin | undefined {
    const key = atoms.map(atomText).join('\n');
    let known = this.joins.get(key);
    if (!known) {
      const parts = atoms.map((atom) => ({ atom, ...this.get(atom) }));
      this.joins.set(key, (known = { join: ViewJoin.of(this.database, parts) }));
    }
    return known.join;
  }

  private get(predicate: Predicate | Atom): OpenView {
    return this.views.get(predicateKey(predicate))!;
  }

  private async open(view: SqlView, deadline: Deadline): Promise<OpenView> {
    const statistics = new Statistics(this.database, view);
    await statistics.sample(deadline);
    const source = new SelectionSource(this.database, {
      reads: [[view]],
      fields: new Map(view.view.columns.map((name) => [name, { ...view.columns.get(name)!, read: 0 }])),
      equalities: [],
      uniqueColumns: usableKeys(view)[0],
      expectedRows: (known): number => statistics.expectedRows(known),
    });
    return { view, statistics, source };
  }

  private explain(error: unknown, names: readonly string[]): unknown {
    if (!(error instanceof QueryRefused)) return error;
    return badInput(`View ${names.join(' or ')} of store "${this.options.name}": ${error.message}`);
  }
}
