import {
  badInput,
  predicateKey,
  type Algebra,
  type Atom,
  type Predicate,
  type Rule,
  type Variable,
} from '../../../logic/index.js';
import {
  Deadline,
  OfferWithdrawn,
  type AtomBatch,
  type Bid,
  type CatalogEntry,
  type Declined,
  type EnumerateRequest,
  type Matches,
  type Offer,
  type StoreOptions,
} from '../../../store/index.js';
import {
  badView,
  boundColumns,
  checkView,
  enumerateView,
  offerViews,
  type NativeEngine,
  type NativeStatement,
  type SourceRow,
} from '../../../store/view/index.js';
import { QueryRefused, type RowQuery, type ViewDatabase } from './database.js';
import { holdsByDefinition } from './guarantees.js';
import type { SqlRelation } from './relation.js';
import { ViewCatalog, type SqlView } from './sql-view.js';
import { SqlSyntax } from './syntax.js';
import { COSTS, SqlViewSource } from './view-source.js';

/** How long what the catalog said of types, keys and sizes is trusted. */
const DESCRIPTION_MS = 60_000;

interface OpenView {
  readonly view: SqlView;
  readonly source: SqlViewSource;
}

/** The views of one SQL database. */
export class SqlViews {
  private views: ReadonlyMap<string, OpenView> = new Map();
  private describedAt: number = -Infinity;
  private readonly engine: NativeEngine;

  constructor(
    private readonly database: ViewDatabase,
    private readonly options: StoreOptions,
  ) {
    this.engine = {
      syntax: new SqlSyntax(database.dialect),
      costs: { call: database.callCost, ...COSTS },
      viewOf: (atom): SqlView | undefined => {
        const native = this.views.get(predicateKey(atom))?.view;
        return native?.view.requires.length ? undefined : native;
      },
      rows: (statement, deadline): AsyncIterable<readonly SourceRow[]> => this.rowsOf(statement, deadline),
    };
  }

  async refresh(): Promise<void> {
    if (performance.now() < this.describedAt + DESCRIPTION_MS) return;
    const catalog = new ViewCatalog(this.database, this.options);
    const views = new Map<string, OpenView>();
    const deadline = new Deadline();
    for (const definition of this.options.views) {
      try {
        const view = await catalog.describe(definition);
        const key = predicateKey(view.view.predicate);
        if (views.has(key)) throw new QueryRefused('it is defined twice; join the two queries with UNION');
        views.set(key, { view, source: new SqlViewSource(this.database, view) });
      } catch (error) {
        throw error instanceof QueryRefused ? badView(this.options.name, definition, error.message) : error;
      }
      await deadline.pause();
    }
    for (const relation of catalog.relations.values()) {
      // A column that cannot be read is the fault of its view, whose own queries report it.
      await relation.sample(this.database, deadline).catch((error: unknown) => {
        if (!(error instanceof QueryRefused)) throw error;
      });
      await deadline.pause();
    }
    this.views = views;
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
    const { view, source } = this.get(predicate);
    const known = boundColumns(view.view, bound);
    return known && source.bid(known, bound.length === predicate.arity);
  }

  async *enumerate(request: EnumerateRequest, deadline: Deadline): AsyncIterable<Matches> {
    const { view, source } = this.get(request.predicate);
    let rows = 0;
    try {
      for await (const matches of enumerateView(view.view, source, request, deadline)) {
        rows += matches.size;
        yield matches;
      }
    } catch (error) {
      throw this.explain(error, request.predicate);
    }
    if (!request.bound.length && request.keys.size && !request.filters?.length) source.count(rows);
  }

  check(atoms: AtomBatch, deadline: Deadline): Promise<boolean[]> {
    const { view, source } = this.get(atoms.predicate);
    return checkView(view.view, source, atoms, deadline).catch((error: unknown) => {
      throw this.explain(error, atoms.predicate);
    });
  }

  offer(algebra: Algebra, given: readonly Variable[]): Offer | Declined {
    return offerViews(this.engine, algebra, given);
  }

  guarantees(rule: Rule): boolean {
    return holdsByDefinition(rule, (atom) => this.views.get(predicateKey(atom))?.view);
  }

  /** If the fault is a view's own, it comes again, and with the view's name, when the atoms are read one by one. */
  private async *rowsOf(statement: NativeStatement, deadline: Deadline): AsyncIterable<readonly SourceRow[]> {
    const { print, reads, expectedRows, mostRows, isBlocking, wanted } = statement;
    const query: RowQuery = {
      sql: (bind, isWatched = false) => print(bind, isWatched),
      watched: reads.every(({ relation }) => (relation as SqlRelation).table),
      expectedRows,
      wanted: isBlocking || mostRows !== undefined ? undefined : wanted,
      isBlocking,
    };
    try {
      yield* this.database.rows(query, deadline);
    } catch (error) {
      throw error instanceof QueryRefused
        ? new OfferWithdrawn(`the database refused the statement: ${error.message}`)
        : error;
    }
  }

  private get(predicate: Predicate): OpenView {
    return this.views.get(predicateKey(predicate))!;
  }

  private explain(error: unknown, { name }: Predicate): unknown {
    return error instanceof QueryRefused
      ? badInput(`View ${name} of store "${this.options.name}": ${error.message}`)
      : error;
  }
}
