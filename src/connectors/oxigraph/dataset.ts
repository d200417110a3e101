import { isLiteral, predicateKey, type Predicate, type Term } from '../../logic/index.js';
import { rowAt, type AtomBatch } from '../../store/index.js';
import { TripleLayout, inGraph, triplesText } from '../rdf/index.js';
import { Effort, SEGMENT_TRIPLES, type Side } from './effort.js';
import { Engine } from './engine.js';
import { footprint, triplesPerAtom } from './footprint.js';
import { readSegment } from './lookup.js';
import { ReadCache } from './read-cache.js';

/** The atoms of one predicate. */
export interface Table {
  readonly layout: TripleLayout;
  /** For each position. */
  readonly sides: readonly Side[];
  /** The named graphs that hold the atoms. An atom never moves, and only the last one takes new atoms. */
  readonly segments: string[];
  roomInLast: number;
  atomCount: number;
  hasLiteralSubjects: boolean;
}

/** What is in memory: Oxigraph, and what is known of its contents. */
export class Dataset {
  readonly engine: Engine = new Engine();
  readonly effort: Effort = new Effort();
  readonly tables: Map<string, Table> = new Map();
  readonly cache: ReadCache = new ReadCache((table, segment) => readSegment(this, table, segment));
  liveBytes: number = 0;
  /** Oxigraph never frees a removed triple. */
  deadBytes: number = 0;
  private segmentCount: number = 0;

  tableOf(predicate: Predicate): Table | undefined {
    return this.tables.get(predicateKey(predicate));
  }

  /** Adds distinct atoms that are not there. */
  insert(batch: AtomBatch): void {
    const table = this.tableOf(batch.predicate) ?? this.createTable(batch.predicate);
    const { layout, sides } = table;
    let trig = '';
    for (let row = 0; row < batch.size;) {
      if (table.roomInLast === 0) this.addSegment(table);
      let lines = '';
      for (; row < batch.size && table.roomInLast > 0; row++, table.roomInLast--) {
        const triples = layout.triplesOf(rowAt(batch.columns, row));
        for (let position = 0; position < sides.length; position++) {
          this.effort.count(sides[position]!, layout.isPlain ? triples[0]![2 * position]! : triples[position]![2]);
        }
        lines += `${triplesText(triples)}\n`;
      }
      trig += inGraph(table.segments.at(-1), lines);
    }
    this.engine.load(trig);
    this.cache.added(table, batch);
    table.hasLiteralSubjects ||= layout.isPlain && batch.columns[0]!.some(isLiteral);
    table.atomCount += batch.size;
    this.liveBytes += footprint([batch]);
  }

  /** Removes distinct atoms, given the segment that each is in. */
  delete(batch: AtomBatch, segments: readonly Term[]): void {
    const table = this.tableOf(batch.predicate)!;
    const quads = segments.map((segment, row) =>
      inGraph(segment, triplesText(table.layout.triplesOf(rowAt(batch.columns, row)))),
    );
    this.engine.update(`DELETE DATA { ${quads.join('\n')} }`);
    this.cache.removed(table, batch);
    table.atomCount -= batch.size;
    const bytes = footprint([batch]);
    this.liveBytes -= bytes;
    this.deadBytes += bytes;
  }

  private createTable(predicate: Predicate): Table {
    const layout = new TripleLayout(predicate);
    const sides = Array.from({ length: predicate.arity }, (_, position) => this.effort.sideOf(layout, position));
    const table = { layout, sides, segments: [], roomInLast: 0, atomCount: 0, hasLiteralSubjects: false };
    this.tables.set(predicateKey(predicate), table);
    return table;
  }

  private addSegment(table: Table): void {
    table.segments.push(`<segment:${this.segmentCount++}>`);
    table.roomInLast = Math.ceil(SEGMENT_TRIPLES / triplesPerAtom(table.layout.predicate.arity));
  }
}
