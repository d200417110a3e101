import type { Predicate, Term } from '../../logic/index.js';
import { rowAt, type Deadline, type EnumerateRequest } from '../../store/index.js';
import { TripleLayout, inGraph, positionVariables, triplesText } from '../rdf/index.js';
import { BlankNodes } from './blank-nodes.js';
import { integerIn, isBlank, termOfForeignCell } from './cells.js';
import type { Endpoint } from './endpoint.js';
import { KeyGroup } from './key-group.js';
import type { Row } from './results.js';
import { Solutions, type Question } from './solutions.js';
import { searchFor, testFor, type Search } from './spellings.js';

export interface DataOptions {
  /** As SPARQL writes it. By default the endpoint's default graph. */
  readonly graph: string | undefined;
  /** All that is to be read, for an endpoint that is too large to survey. */
  readonly listed: readonly Predicate[] | undefined;
  readonly skipsBlanks: boolean;
  /** Whether every literal is spelled as Bering would write it. */
  readonly canonicalLiterals: boolean;
}

/** A solution, with its outputs both as terms and as the endpoint spells them. */
export interface Found {
  readonly key: number;
  readonly terms: readonly Term[];
  readonly cells: Row;
}

/** The endpoint's triples, seen as terms. */
export class Graph {
  readonly blanks: BlankNodes;
  readonly solutions: Solutions;

  constructor(
    readonly endpoint: Endpoint,
    readonly options: DataOptions,
  ) {
    this.blanks = new BlankNodes(endpoint);
    this.solutions = new Solutions(endpoint);
  }

  searchFor(term: Term, isSubject: boolean): Search {
    return this.blanks.has(term) ? isBlankTest : searchFor(term, isSubject, this.options.canonicalLiterals);
  }

  /** The pattern in our graph. `variables` are those that could get a blank node. */
  pattern(triples: string, variables: readonly string[]): string {
    const skipped = this.options.skipsBlanks ? variables.map((variable) => ` FILTER(!isBlank(${variable}))`) : [];
    return inGraph(this.options.graph, triples) + skipped.join('');
  }

  async *solve(parsed: Question, deadline: Deadline): AsyncIterable<Found[]> {
    for await (const rows of this.solutions.of(parsed, deadline)) {
      let blankAt = -1;
      const found = rows.map((row): Found => {
        const cells = row.slice(1);
        const terms = cells.map((cell, column) => {
          if (!isBlank(cell)) return termOfForeignCell(cell) ?? this.refuse(cell);
          blankAt = column;
          return this.blanks.termOf(cell);
        });
        const key = integerIn(row[0]!);
        return { key: key >= 0 ? key : this.refuse(row[0]!), terms, cells };
      });
      if (blankAt >= 0) await this.blanks.requireStable(parsed.pattern, parsed.outputs[blankAt]!, deadline);
      yield found;
    }
  }

  /** The triples that fit the keys, with the terms at the positions `outputs`. Keys may repeat. */
  async *lookUp(
    { predicate, bound, keys, filters = [] }: EnumerateRequest,
    outputs: readonly number[],
    deadline: Deadline,
  ): AsyncIterable<Found[]> {
    deadline.check();
    const layout = new TripleLayout(predicate);
    const groups = new Map<string, KeyGroup>();
    for (let key = 0; key < keys.size; key++) {
      const terms = rowAt(keys.columns, key);
      const searches = terms.map((term, column): Search => {
        const position = bound[column]!;
        return layout.isPlain ? this.searchFor(term, position === 0) : [layout.cellOf(term, position)];
      });
      const tested = bound.filter((_, column) => typeof searches[column] === 'function');
      if (!groups.has(tested.join())) groups.set(tested.join(), new KeyGroup(bound, tested));
      groups.get(tested.join())!.add(key, terms, searches);
    }
    const variables = positionVariables(predicate.arity);
    const triples = layout.pattern(variables, '?atom');
    const order = [...bound, ...[...triples.keys()].filter((position) => !bound.includes(position))];
    const text = triplesText(layout.isPlain ? triples : order.map((position) => triples[position]!));
    const tests = filters.flatMap((filter) => testFor(filter, variables[filter.position]!) ?? []);
    const hints = tests.map((test) => `FILTER(${test})`).join(' ');
    for (const group of groups.values()) {
      const fetched = [...outputs, ...group.tested.filter((position) => !outputs.includes(position))];
      const parsed: Question = {
        pattern: `${this.pattern(text, variables)} ${layout.filter(variables)} ${group.filters()} ${hints}`,
        bound: bound.filter((position) => !group.tested.includes(position)).map((position) => variables[position]!),
        keys: group.values,
        outputs: fetched.map((position) => variables[position]!),
      };
      const columns = group.tested.map((position) => fetched.indexOf(position));
      for await (const found of this.solve(parsed, deadline)) {
        const fitting: Found[] = [];
        for (const { key: number, terms, cells } of found)
          for (const key of group.keysFitting(number, terms, columns)) fitting.push({ key, terms, cells });
        yield fitting;
      }
    }
  }

  private refuse(cell: string): never {
    throw this.endpoint.unavailable(`its reply has "${cell.slice(0, 200)}" in the place of an RDF term`);
  }
}

const isBlankTest: Search = (variable: string): string => `isBlank(${variable})`;
