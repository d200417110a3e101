import {
  badInput,
  predicateKey,
  type Algebra,
  type Atom,
  type Match,
  type Predicate,
  type Rule,
  type Term,
  type Variable,
} from '../../../logic/index.js';
import {
  Deadline,
  OfferWithdrawn,
  type AtomBatch,
  type Bid,
  type BrokenView,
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
  noteBroken,
  offerViews,
  type NativeEngine,
  type NativeStatement,
  type SourceRow,
} from '../../../store/view/index.js';
import { bidOfUnion, enumerateUnion, memberName, withMembersChosen } from '../../../store/view/unions.js';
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
  broken: ReadonlyMap<Term, BrokenView> = new Map();
  /** By predicate. Several are a union, and each of those is also here alone, under its `memberName`. */
  private views: ReadonlyMap<string, readonly OpenView[]> = new Map();
  private predicates: readonly Predicate[] = [];
  private hasUnions: boolean = false;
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
        const native = this.soleView(atom);
        return native?.view.requires.length ? undefined : native;
      },
      rows: (statement, deadline): AsyncIterable<readonly SourceRow[]> => this.rowsOf(statement, deadline),
    };
  }

  async refresh(): Promise<void> {
    if (performance.now() < this.describedAt + DESCRIPTION_MS) return;
    const catalog = new ViewCatalog(this.database, this.options);
    const views = new Map<string, OpenView[]>();
    const broken = new Map<Term, BrokenView>();
    const deadline = new Deadline();
    for (const definition of this.options.views) {
      try {
        const view = await catalog.describe(definition);
        const key = predicateKey(view.view.predicate);
        views.set(key, [...(views.get(key) ?? []), { view, source: new SqlViewSource(this.database, view) }]);
      } catch (error) {
        const fault = error instanceof QueryRefused ? badView(this.options.name, definition, error.message) : error;
        noteBroken(broken, definition, fault, this.options);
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
    this.predicates = [...views.values()].map(([first]) => first!.view.view.predicate);
    for (const { name, arity } of this.predicates) {
      const union = views.get(predicateKey({ name, arity }))!;
      if (union.length > 1)
        union.forEach((open, i) => views.set(predicateKey({ name: memberName(name, i), arity }), [open]));
    }
    this.hasUnions = views.size > this.predicates.length;
    [this.views, this.broken] = [views, broken];
    this.describedAt = performance.now();
  }

  has(predicate: Predicate | Atom): boolean {
    return this.views.size > 0 && this.views.has(predicateKey(predicate));
  }

  holdings(): CatalogEntry[] {
    return this.predicates.map((predicate) => ({ ...predicate, source: 'view', atomCount: undefined }));
  }

  bid(predicate: Predicate, bound: readonly number[]): Bid | undefined {
    return bidOfUnion(
      this.get(predicate).map(({ view, source }) => {
        const known = boundColumns(view.view, bound);
        return known && source.bid(known, bound.length === predicate.arity);
      }),
    );
  }

  enumerate(request: EnumerateRequest, deadline: Deadline): AsyncIterable<Matches> {
    const union = this.get(request.predicate);
    const read = (index: number): AsyncIterable<Matches> => this.enumerateOne(union[index]!, request, deadline);
    return union.length === 1
      ? read(0)
      : enumerateUnion(
          union.map(({ view }) => view.view),
          read,
        );
  }

  async check(atoms: AtomBatch, deadline: Deadline): Promise<boolean[]> {
    let found: boolean[] | undefined;
    for (const { view, source } of this.get(atoms.predicate)) {
      const holds = await checkView(view.view, source, atoms, deadline).catch((error: unknown) => {
        throw this.explain(error, atoms.predicate);
      });
      found = found?.map((before, row) => before || holds[row]!) ?? holds;
    }
    return found!;
  }

  offer(algebra: Algebra, given: readonly Variable[]): Offer | Declined {
    return offerViews(this.engine, this.withMembers(algebra), given);
  }

  guarantees(rule: Rule): boolean {
    const { body } = this.withMembers({ kind: 'match', variables: [], body: rule.body }) as Match;
    return holdsByDefinition({ ...rule, body }, (atom) => this.soleView(atom));
  }

  private async *enumerateOne(
    { view, source }: OpenView,
    request: EnumerateRequest,
    deadline: Deadline,
  ): AsyncIterable<Matches> {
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

  private withMembers(algebra: Algebra): Algebra {
    if (!this.hasUnions) return algebra;
    return withMembersChosen(algebra, (key) => this.views.get(key)?.map(({ view }) => view.view) ?? []);
  }

  private soleView(atom: Atom): SqlView | undefined {
    const union = this.views.get(predicateKey(atom));
    return union?.length === 1 ? union[0]!.view : undefined;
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

  private get(predicate: Predicate): readonly OpenView[] {
    return this.views.get(predicateKey(predicate))!;
  }

  private explain(error: unknown, { name }: Predicate): unknown {
    return error instanceof QueryRefused
      ? badInput(`View ${name} of store "${this.options.name}": ${error.message}`)
      : error;
  }
}
