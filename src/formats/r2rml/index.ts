import {
  RDF_TYPE,
  TRIPLE,
  badInput,
  bodyOf,
  describePlace,
  isName,
  nameTerm,
  type Rule,
  type Term,
} from '../../logic/index.js';
import type { ViewDefinition } from '../../store/index.js';
import type { ReadOptions } from '../options.js';
import { startOf } from '../text/lines.js';
import { MappingGraph, mistake, nameOf, rr, textOf, type Node } from './graph.js';
import { LogicalTable, type Identifiers } from './logical-table.js';
import { TermMaps, constantMap, type TermMap } from './term-maps.js';

export type { Identifiers } from './logical-table.js';

export interface Mapping {
  readonly views: readonly ViewDefinition[];
  /** For the triples whose predicate or class comes from the data, which no view can be named after. */
  readonly rules: readonly Rule[];
  readonly warnings: readonly string[];
}

/** The object of a triple. Where it comes from another table, `join` says how that is found. */
interface ObjectMap extends TermMap {
  readonly join?: { readonly table: LogicalTable; readonly on: readonly (readonly [child: string, parent: string])[] };
}

/** Reads an R2RML file as the views of a store. */
export async function readMapping(
  path: string,
  store: string,
  identifiers: Identifiers,
  options: ReadOptions,
): Promise<Mapping> {
  const graph = await MappingGraph.read(path, options);
  if (!graph.triplesMaps.size) throw badInput('This file has no R2RML triples map.', startOf(options.file ?? path));
  const translation = new Translation(graph, store, identifiers);
  for (const triplesMap of graph.triplesMaps.values()) translation.add(triplesMap);
  return translation;
}

class Translation implements Mapping {
  readonly views: ViewDefinition[] = [];
  readonly rules: Rule[] = [];
  readonly warnings: string[] = [];
  private readonly termMaps: TermMaps;

  constructor(
    private readonly graph: MappingGraph,
    private readonly store: string,
    private readonly identifiers: Identifiers,
  ) {
    this.termMaps = new TermMaps(graph, store);
  }

  add(triplesMap: Node): void {
    const { graph, termMaps } = this;
    const table = new LogicalTable(triplesMap, graph, this.identifiers);
    const subject = this.subjectOf(triplesMap);
    for (const subjectMap of graph.all(triplesMap, 'subjectMap')) {
      this.noteGraphs(subjectMap);
      for (const type of graph.all(subjectMap, 'class')) this.addView(nameOf(type), table, [subject]);
    }
    for (const pair of graph.all(triplesMap, 'predicateObjectMap')) {
      this.noteGraphs(pair);
      const predicates = termMaps.of(pair, 'predicate');
      const objects = [
        ...graph.all(pair, 'object').map((node) => constantMap(node, 'object')),
        ...graph.all(pair, 'objectMap').map((node) => this.objectOf(node, table)),
      ];
      if (!predicates.length || !objects.length)
        throw mistake(
          pair,
          `This predicate-object map needs ${predicates.length ? 'rr:object or rr:objectMap' : 'rr:predicate or rr:predicateMap'}.`,
        );
      for (const predicate of predicates)
        for (const object of objects) this.addTriple(table, subject, predicate, object);
    }
  }

  private subjectOf(triplesMap: Node): TermMap {
    this.graph.one(triplesMap, 'triples map', 'subjectMap', 'subject');
    return this.termMaps.of(triplesMap, 'subject')[0]!;
  }

  private objectOf(node: Node, child: LogicalTable): ObjectMap {
    const { graph } = this;
    const reference = graph.one(node, 'object map', 'constant', 'column', 'template', 'parentTriplesMap');
    if (reference.property !== 'parentTriplesMap') return this.termMaps.read(node, 'object');
    const parent = graph.triplesMaps.get(reference.term);
    if (!parent) throw mistake(reference, `${reference.term} is no triples map of this file.`);
    const table = new LogicalTable(parent, graph, this.identifiers);
    const side = (condition: Node, property: string): string =>
      textOf(graph.one(condition, 'join condition', property));
    const on = graph
      .all(node, 'joinCondition')
      .map((condition) => [side(condition, 'child'), side(condition, 'parent')] as const);
    if (!on.length && table.query !== child.query)
      throw mistake(reference, 'The parent reads another table, so this needs an rr:joinCondition.');
    return { ...this.subjectOf(parent), node: reference, ...(on.length && { join: { table, on } }) };
  }

  private addTriple(table: LogicalTable, subject: TermMap, predicate: TermMap, object: ObjectMap): void {
    const { constant } = predicate;
    if (constant !== undefined && constant !== RDF_TYPE) return this.addView(constant, table, [subject, object]);
    if (constant === RDF_TYPE && object.constant !== undefined && isName(object.constant) && !object.join)
      return this.addView(object.constant, table, [subject]);
    const name = nameTerm(`mapped:${this.store}:${constant ? 'types' : 'triples'}`);
    this.addView(name, table, [subject, predicate, object]);
    if (this.rules.some(({ body }) => body.atoms[0]!.predicate === name)) return;
    const head = constant ? { predicate: RDF_TYPE, terms: ['S', 'O'] } : { predicate: TRIPLE, terms: ['S', 'P', 'O'] };
    this.rules.push({
      kind: 'rule',
      head: [head],
      equalities: [],
      body: bodyOf([{ predicate: name, terms: ['S', 'P', 'O'] }]),
      place: object.node.place,
    });
  }

  private addView(name: Term, table: LogicalTable, maps: readonly ObjectMap[]): void {
    const { query, names } = maps.at(-1)!.join
      ? joined(table, maps)
      : table.select(maps.flatMap(({ columns }) => columns));
    const terms = maps.map((map) => map.template(names.splice(0, map.columns.length)));
    this.views.push({ name, query, terms, place: maps.at(-1)!.node.place, anyCase: true });
  }

  private noteGraphs(owner: Node): void {
    const named = this.termMaps.of(owner, 'graph').find(({ constant }) => constant !== rr('defaultGraph'));
    if (named && !this.warnings.length)
      this.warnings.push(
        `${describePlace(named.node.place)}: The triples of this and any other named graph go into the one graph, without the graph's name.`,
      );
  }
}

/** A SELECT of the columns of the term maps, of which the last reads the parent's table. */
function joined(child: LogicalTable, maps: readonly ObjectMap[]): { query: string; names: string[] } {
  const { table: parent, on } = maps.at(-1)!.join!;
  const items = maps.flatMap(({ columns, join }) =>
    columns.map((column) => (join ? `parent.${parent.column(column)}` : `child.${child.column(column)}`)),
  );
  const names = items.map((_, i) => `c${i + 1}`);
  const list = items.map((item, i) => `${item} AS ${names[i]}`).join(', ') || '1 AS c1';
  const condition = on
    .map(([ours, theirs]) => `child.${child.column(ours)} = parent.${parent.column(theirs)}`)
    .join(' AND ');
  return { query: `SELECT ${list} FROM ${child.source} child JOIN ${parent.source} parent ON ${condition}`, names };
}
