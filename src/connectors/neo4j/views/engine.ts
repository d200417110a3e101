import type { Record as Row } from 'neo4j-driver';
import { predicateKey, type Atom } from '../../../logic/index.js';
import { OfferWithdrawn, type Deadline } from '../../../store/index.js';
import type { NativeEngine, NativeStatement, NativeView, SourceRow } from '../../../store/view/index.js';
import type { Connection } from '../connection.js';
import { COSTS } from '../costs.js';
import { StatementRefused } from '../faults.js';
import { Parameters } from './conditions.js';
import type { CypherView } from './cypher-view.js';
import { GIVE_UP } from './domains.js';
import { uniformIndexes, type Index } from './indexes.js';
import { nativeViewOf, type GraphRelation } from './relation.js';
import { CypherSyntax } from './syntax.js';
import { fromCypher } from './values.js';

/** A statement that may give up is read whole before any of it is given, up to this many rows. */
const MOST_HELD = 100_000;
const FEW_ROWS = 2000;
/** Each use of a sort key is two CASEs, and the time to plan grows faster than their number. */
const MOST_CASES = 20;
/** How long an index is taken to stay uniform. */
const TRUSTED_MS = 10_000;

/** Runs subtrees on those views that read a simple pattern. */
export class CypherEngine implements NativeEngine {
  readonly syntax: CypherSyntax = new CypherSyntax();
  readonly costs: NativeEngine['costs'] = { call: COSTS.callCost, row: 3 * COSTS.rowCost, scannedRow: 1 };
  private views: ReadonlyMap<string, NativeView | undefined> = new Map();
  private relations: ReadonlySet<unknown> = new Set();
  private described: string | undefined;
  private recheck: (() => Promise<void>) | undefined;
  private checked: { readonly at: number; readonly done: Promise<void> } | undefined;

  constructor(private readonly connection: Connection) {}

  async describe(views: ReadonlyMap<string, CypherView>, indexes: readonly Index[]): Promise<void> {
    this.recheck = async (): Promise<void> => {
      const uniform = await uniformIndexes(this.connection, indexes);
      const state = JSON.stringify([[...views.keys()], indexes, uniform]);
      if (state === this.described) return;
      const relations = new Map<string, GraphRelation>();
      this.views = new Map([...views].map(([key, view]) => [key, nativeViewOf(view, relations, uniform)]));
      for (const relation of relations.values()) relation.useIndexes(indexes, uniform);
      this.relations = new Set(relations.values());
      this.described = state;
    };
    this.checked = undefined;
    await this.checkedLately();
  }

  private checkedLately(): Promise<void> {
    const at = performance.now();
    if (!this.checked || at - this.checked.at > TRUSTED_MS) this.checked = { at, done: this.recheck!() };
    return this.checked.done;
  }

  viewOf(atom: Atom): NativeView | undefined {
    return this.views.get(predicateKey(atom));
  }

  async *rows(
    { print, reads, expectedRows, mostRows, wanted }: NativeStatement,
    deadline: Deadline,
  ): AsyncIterable<SourceRow[]> {
    await deadline.race(this.checkedLately());
    if (reads.some(({ relation }) => !this.relations.has(relation)))
      throw new OfferWithdrawn('its indexes, or the types in them, have changed');
    const parameters = new Parameters();
    const text = print((value) => parameters.add(value), false);
    if (text.split('CASE ').length > MOST_CASES) throw new OfferWithdrawn('Neo4j would need seconds to plan it');
    const statement = { text, parameters: { ...parameters.values, bering_zero: 0n } };
    const rowsOf = (records: readonly Row[]): SourceRow[] =>
      records.map((record) => [...record.values()].map((value) => fromCypher(value) ?? null));
    try {
      // One round trip is quicker than a stream, if the result is as small as it is thought to be.
      const most = text.includes(GIVE_UP)
        ? MOST_HELD
        : mostRows !== undefined || expectedRows < FEW_ROWS / 4
          ? FEW_ROWS
          : 0;
      const held = most
        ? (await this.connection.read({ ...statement, text: `${text} LIMIT ${most + 1}` }, deadline)).records
        : undefined;
      if (held && held.length <= most) return yield rowsOf(held);
      if (most === MOST_HELD) throw new OfferWithdrawn('it has too many rows to be read at once');
      for await (const records of this.connection.stream(statement, deadline, wanted)) yield rowsOf(records);
    } catch (error) {
      if (!(error instanceof StatementRefused)) throw error;
      const isOurs =
        /only handle numerical/.test(error.reason) || (/by zero/i.test(error.reason) && text.includes(GIVE_UP));
      throw new OfferWithdrawn(
        isOurs
          ? 'a property holds a value that Cypher treats otherwise than its term'
          : `the database refused the statement: ${error.reason}`,
      );
    }
  }
}
