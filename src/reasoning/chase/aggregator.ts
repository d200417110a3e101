import { groupedMatches, type Algebra, type Rule, type Term, type Variable } from '../../logic/index.js';
import { Report, START, batchOf, evaluate, project, type Run } from '../../query/index.js';
import {
  PRESENT,
  RelationLayout,
  TableReader,
  firstSlots,
  type Effort,
  type Relation,
  type Tables,
  type Work,
} from '../tables/index.js';

/**
 * Runs a rule that aggregates the rows of one relation, by the engine's `group`. After a change it works out again
 * only the groups that have gained or lost a row.
 */
export class Aggregator {
  private readonly matches: RelationLayout;
  private readonly results: Relation;
  private readonly terms: readonly Variable[];
  /** They come first, both in a match and in a result. */
  private readonly keys: readonly Variable[];
  private readonly algebra: Algebra;
  /** The state of both relations at the last answer. */
  private seen: { readonly size: number; readonly dead: number } | undefined;

  constructor(
    { head, body, aggregation }: Rule,
    private readonly tables: Tables,
  ) {
    this.matches = new RelationLayout(tables, body.atoms[0]!);
    this.results = tables.relationOf(head[0]!);
    this.terms = head[0]!.terms;
    this.keys = this.terms.slice(0, -aggregation!.aggregates.length);
    this.algebra = groupedMatches(body, this.keys, aggregation!.aggregates);
  }

  isPending(): boolean {
    return this.seen?.size !== this.matches.relation.size || this.seen.dead !== this.dead;
  }

  async answer(effort: Effort): Promise<void> {
    const { tables, results, keys, terms } = this;
    const touched = new Map<string, Int32Array>();
    const outdated = new Set<number>();
    if (this.seen) await tables.meter.drive(this.findTouched(this.seen.size, touched, outdated), effort);
    const rows = [...touched.values()].map((ids) => Array.from(ids, (id) => tables.dictionary.term(id)));
    const [ids, slots] = [new Int32Array(terms.length), firstSlots(terms.length)];
    for await (const batch of evaluate(this.algebra, this.over(effort.run), this.seen ? batchOf(keys, rows) : START)) {
      const { size, columns } = project(batch, terms);
      for (let row = 0; row < size; row++) {
        for (const slot of slots) ids[slot] = tables.idOf(columns[slot]![row] as Term);
        const added = results.add(ids, slots);
        if (added < 0) outdated.delete(~added);
        else tables.meter.countDerived();
      }
      await tables.meter.pause(effort);
    }
    for (const row of outdated) results.retract(row);
    this.seen = { size: this.matches.relation.size, dead: this.dead };
  }

  private get dead(): number {
    return this.matches.relation.dead + this.results.dead;
  }

  /** Collects the keys of the groups that may have changed, and the rows that they have now. */
  private *findTouched(from: number, touched: Map<string, Int32Array>, outdated: Set<number>): Work {
    const { results, keys } = this;
    const { equality, meter } = this.tables;
    const { relation } = this.matches;
    const slots = firstSlots(keys.length);
    const index = results.index(slots);
    const touch = (source: Relation, row: number): boolean => {
      const key = source
        .idsAt(row)
        .slice(0, keys.length)
        .map((id) => equality.find(id));
      if (touched.size < touched.set(key.join(), key).size) {
        for (let old = index.newest(key, slots); old >= 0; old = index.older[old]!)
          if (results.outlives(old, PRESENT)) outdated.add(old);
      }
      return (meter.fuel -= 10) < 0;
    };
    for (let row = from; row < relation.size; row++) if (touch(relation, row)) yield;
    for (const source of [relation, results]) for (const row of source.retracted) if (touch(source, row)) yield;
  }

  private over(run: Run): Run {
    const readers = [new TableReader(this.matches, this.tables.moment)];
    const sources = { owners: (): TableReader[] => readers, predicates: (): never[] => [] };
    return { ...run, sources, method: 'AUTO', report: new Report(), hideInvented: true };
  }
}
