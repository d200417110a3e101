import type { Record as Row } from 'neo4j-driver';
import { MAX_BATCH, type Bid, type Deadline, type StoreOptions, type ViewDefinition } from '../../../store/index.js';
import {
  badView,
  boundColumns,
  defineView,
  type Fetch,
  type Lookup,
  type SourceRow,
  type SourceValue,
  type View,
  type ViewSource,
} from '../../../store/view/index.js';
import type { Connection, Statement } from '../connection.js';
import { COSTS } from '../costs.js';
import { StatementRefused } from '../faults.js';
import { Parameters, amongValues, passingFilter } from './conditions.js';
import { seeksOf, type Index, type Seek } from './indexes.js';
import { outline, type Branch } from './outline.js';
import { nameIn, tokensOf } from './tokens.js';
import { fromCypher, toCypher, toParameter } from './values.js';

/** An index on several properties is tried with every combination of the listed values. */
const COMBINATIONS_PER_FETCH = 20_000;
/** Passing over a row inside Neo4j, in microseconds. */
const SKIP_COST = 1;

/** A Cypher query as a predicate. */
export class CypherView implements ViewSource {
  private seeks: readonly Seek[] = [];

  private constructor(
    private readonly connection: Connection,
    private readonly store: string,
    private readonly definition: ViewDefinition,
    readonly view: View,
    readonly branches: readonly Branch[],
    readonly estimatedRows: number,
  ) {}

  /** Has Neo4j plan the query without running it. Throws BAD_INPUT for one that is wrong or would write. */
  static async prepare(connection: Connection, definition: ViewDefinition, options: StoreOptions): Promise<CypherView> {
    const { query, requires = [] } = definition;
    const { name: store, prefixes } = options;
    const tokens = tokensOf(query);
    const explained = await connection.explain(query).catch((error: unknown) => {
      throw error instanceof StatementRefused ? badView(store, definition, error.reason) : error;
    });
    if (!explained.onlyReads)
      throw badView(store, definition, 'its query would change the database; a view only reads');
    for (const [i, token] of tokens.entries()) {
      const parameter = token.text === '$' ? nameIn(tokens[i + 1]!) : /^\$(.+)/s.exec(token.text)?.[1];
      if (parameter !== undefined && parameter !== '(' && !requires.includes(parameter))
        throw badView(store, definition, `its query uses $${parameter}; list that column under "requires"`);
    }
    const view = defineView(store, definition, explained.columns, prefixes);
    return new CypherView(connection, store, definition, view, outline(query, explained.columns), explained.rows);
  }

  useIndexes(indexes: readonly Index[]): void {
    const [first = [], ...others] = this.branches.map(({ items }) => seeksOf(items, indexes));
    const serves = (seek: Seek, other: Seek): boolean => other.columns.join('\n') === seek.columns.join('\n');
    this.seeks = first.filter((seek) => others.every((seeks) => seeks.some((other) => serves(seek, other))));
  }

  seekFor(known: readonly string[]): Seek | undefined {
    return this.seeks.find(({ columns }) => columns.every((column) => known.includes(column)));
  }

  bid(bound: readonly number[]): Bid | undefined {
    const known = boundColumns(this.view, bound);
    if (!known) return undefined;
    const all = Math.max(1, this.estimatedRows);
    const costs = { ...COSTS, rowCost: 3 * COSTS.rowCost };
    const seek = this.seekFor(known);
    const isCheck = known.length === this.view.columns.length && bound.length > 0;
    const rows = isCheck ? 0.5 : !known.length ? all : Math.min(seek?.isUnique ? 3 : 30, Math.sqrt(all));
    if (this.view.requires.length) return { ...costs, rows, keyCost: COSTS.callCost };
    return { ...costs, rows, callCost: COSTS.callCost + (seek || !known.length ? 0 : all * SKIP_COST) };
  }

  lookup(known: readonly string[]): Lookup {
    const columns = known.filter((column) => this.branches.some(({ items }) => items.has(column)));
    const width = this.seekFor(columns)?.columns.length ?? 1;
    return { columns, keysPerFetch: Math.min(MAX_BATCH, Math.ceil(COMBINATIONS_PER_FETCH ** (1 / width))) };
  }

  accepts(_column: string, value: SourceValue): boolean {
    return toCypher(value) !== undefined;
  }

  async *fetch(request: Fetch, deadline: Deadline): AsyncIterable<SourceRow[]> {
    try {
      for await (const records of this.connection.stream(this.statementFor(request), deadline, request.wanted))
        yield records.map((record) => this.view.columns.map((column) => this.valueAt(record, column, column)));
    } catch (error) {
      throw error instanceof StatementRefused ? badView(this.store, this.definition, error.reason) : error;
    }
  }

  valueAt(record: Row, field: string, column: string): SourceValue | null {
    const value = fromCypher(record.get(field));
    if (value !== undefined) return value;
    const reason = `the column "${column}" holds a node, a relationship or a path; return a property or elementId() of it`;
    throw badView(this.store, this.definition, reason);
  }

  /** The user's query, with the tests of the lookup put before each RETURN. */
  statementFor({ parameters: given, columns, values, filters }: Fetch): Statement {
    const parameters = new Parameters();
    const sought = this.seekFor(columns)?.columns ?? columns.slice(0, 1);
    const conditions = [
      ...columns.flatMap((column, i) =>
        amongValues(
          column,
          values.map((row) => row[i]!),
          sought.includes(column),
          parameters,
        ),
      ),
      ...filters.flatMap((filter) => passingFilter(filter, parameters)),
    ];
    let text = this.definition.query;
    for (const { returnAt, items } of this.branches.toReversed()) {
      const tests = conditions.flatMap(({ column, on }) =>
        items.has(column) ? on(items.get(column)!.expression) : [],
      );
      if (tests.length) text = `${text.slice(0, returnAt)} WITH * WHERE ${tests.join(' AND ')} ${text.slice(returnAt)}`;
    }
    const required = [...given].map(([column, value]) => [column, toParameter(value)] as const);
    return { text, parameters: { ...Object.fromEntries(required), ...parameters.values } };
  }
}
