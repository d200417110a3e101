import {
  BeringError,
  RDF_TYPE,
  RESERVED_SPACE,
  hasCode,
  iriOf,
  isLiteral,
  isName,
  predicateKey,
  type Predicate,
} from '../../logic/index.js';
import { Deadline, type AtomBatch, type CatalogEntry } from '../../store/index.js';
import { TripleLayout, asSubject, inGraph, predicateOfArgument } from '../rdf/index.js';
import { integerIn, termOfForeignCell } from './cells.js';
import { allRows } from './endpoint.js';
import type { Graph } from './graph.js';
import type { Row } from './results.js';
import { UNKEYED } from './solutions.js';

/** Says of a predicate that Bering has put a literal where RDF wants a subject, which no query could find out cheaply. */
export const LITERAL_SUBJECTS = `<${RESERVED_SPACE}store> <${RESERVED_SPACE}literalSubjects>`;

/** Counting is a scan of everything, so it may take only this share of the endpoint's time. */
const SURVEY_SHARE = 1 / 200;
/** Beyond this many triples, distinct terms are guessed. */
const SMALL = 1_000_000;
const GUESSED_ATOMS = 100_000;
const GUESSED_FANOUT: readonly number[] = [2, 20];

interface Entry {
  readonly predicate: Predicate;
  readonly atomCount: number | undefined;
  /** For each position, the atoms that share a term there. */
  readonly fanout: readonly number[];
}

/** The predicates in the endpoint's data, and their sizes. */
export class Catalog {
  private entries: Map<string, Entry> = new Map();
  private literalSubjects: Set<string> = new Set();
  private nextSurveyAt: number | undefined;
  private survey: Promise<void> | undefined;
  private writeCount: number = 0;
  /** The quickest of the recent round trips. */
  latencyMs: number = Infinity;

  constructor(private readonly graph: Graph) {
    const { listed } = graph.options;
    if (listed) this.nextSurveyAt = Infinity;
    for (const predicate of listed ?? [])
      this.entries.set(predicateKey(predicate), { predicate, atomCount: undefined, fanout: GUESSED_FANOUT });
  }

  /** Makes sure that the endpoint answers. Only the first survey, or a quick one, is waited for. */
  async refresh(): Promise<void> {
    const start = performance.now();
    for (const [, name] of await this.rows(['?p'], this.within(`${LITERAL_SUBJECTS} ?p`)))
      this.literalSubjects.add(name!);
    this.latencyMs = Math.min(1.5 * this.latencyMs, performance.now() - start);
    if (start < (this.nextSurveyAt ?? 0)) return;
    this.survey ??= this.takeSurvey().finally(() => (this.survey = undefined));
    if (this.nextSurveyAt === undefined) await this.survey;
    // The next refresh tries again; until then the last survey serves.
    else this.survey.catch(() => undefined);
  }

  holdings(): CatalogEntry[] {
    return [...this.entries.values()].map(({ predicate, atomCount }) => ({
      ...predicate,
      source: 'shared',
      atomCount,
    }));
  }

  rowsPerKey(predicate: Predicate, bound: readonly number[]): number {
    const entry = this.entries.get(predicateKey(predicate));
    const all = entry ? (entry.atomCount ?? GUESSED_ATOMS) : 0;
    const share = (position: number): number => (predicate.arity === 1 ? 0.5 / all : entry!.fanout[position]! / all);
    const rows = all && bound.reduce((left, position) => left * Math.min(1, share(position)), all);
    return bound.length === predicate.arity ? Math.min(1, rows) : rows;
  }

  hasLiteralSubjects({ name }: Predicate): boolean {
    return this.literalSubjects.has(asSubject(name));
  }

  /** Both lists hold only atoms that really changed. */
  noteWrite(added: readonly AtomBatch[], removed: readonly AtomBatch[]): void {
    this.writeCount++;
    for (const batch of added) {
      const { predicate, size, columns } = batch;
      if (putsLiteralSubjects(batch)) this.literalSubjects.add(asSubject(predicate.name));
      const known = this.entries.get(predicateKey(predicate));
      const count = known ? known.atomCount : 0;
      const fanout =
        size > (count ?? Infinity) / 2 ? columns.map((terms) => size / new Set(terms).size) : known!.fanout;
      this.entries.set(predicateKey(predicate), {
        predicate,
        atomCount: count === undefined ? count : count + size,
        fanout,
      });
    }
    for (const { predicate, size } of removed) {
      const known = this.entries.get(predicateKey(predicate));
      if (known?.atomCount)
        this.entries.set(predicateKey(predicate), { ...known, atomCount: Math.max(0, known.atomCount - size) });
    }
  }

  private async takeSurvey(): Promise<void> {
    const [start, writeCount] = [performance.now(), this.writeCount];
    const found = new Map((await this.discover()).map((entry) => [predicateKey(entry.predicate), entry]));
    const emptied = [...this.entries].map(([key, entry]) => [key, { ...entry, atomCount: 0 }] as const);
    // What a write has noted meanwhile is newer.
    this.entries = new Map(writeCount === this.writeCount ? [...emptied, ...found] : [...found, ...this.entries]);
    this.nextSurveyAt = start + (performance.now() - start) / SURVEY_SHARE;
  }

  private async discover(): Promise<Entry[]> {
    const all = this.graph.pattern('?s ?p ?o', ['?s', '?o']);
    const typed = `${this.graph.pattern('?s a ?o', ['?s', '?o'])} BIND(IF(isIRI(?o), ?o, "") AS ?p)`;
    const [properties, classes] = await Promise.all([this.sizes(all), this.sizes(typed)]);
    const total = [...properties.values()].reduce((sum: number, size) => sum + (size ?? Infinity), 0);
    const counts = '(COUNT(DISTINCT ?s) AS ?a) (COUNT(DISTINCT ?o) AS ?b)';
    // Bids can do without these.
    const rows =
      total > SMALL
        ? []
        : await this.rows(['?p', '?a', '?b'], `{ SELECT ?p ${counts} { ${all} } GROUP BY ?p }`).catch(() => []);
    const distinct = new Map(rows.map(([, property, ...sides]) => [property!, sides.map(integerIn)]));
    const entryOf = (predicate: Predicate, atomCount: number | undefined): Entry => {
      const layout = new TripleLayout(predicate);
      const fanout = Array.from({ length: predicate.arity }, (_, position) => {
        const side = layout.isSubject(position) ? 0 : 1;
        const terms = distinct.get(layout.propertyAt(position))?.[side];
        return terms && atomCount ? Math.max(1, atomCount / terms) : GUESSED_FANOUT[side]!;
      });
      return { predicate, atomCount, fanout };
    };
    const entries = [...properties].flatMap(([cell, size]) => {
      const predicate = predicateOfArgument(cell.slice(1, -1)) ?? named(cell, 2);
      return predicate && cell !== RDF_TYPE ? [entryOf(predicate, size)] : [];
    });
    let oddClasses = 0;
    for (const [cell, size] of classes) {
      const predicate = named(cell, 1);
      if (predicate) entries.push(entryOf(predicate, size));
      else if (!isName(termOfForeignCell(cell) ?? '""')) oddClasses += size ?? NaN;
    }
    if (oddClasses !== 0) entries.push(entryOf({ name: RDF_TYPE, arity: 2 }, oddClasses || undefined));
    return entries;
  }

  /** The solutions for each `?p`. An endpoint that will not count them may still list them. */
  private async sizes(pattern: string): Promise<Map<string, number | undefined>> {
    const rows = await this.rows(['?p', '?n'], `{ SELECT ?p (COUNT(*) AS ?n) { ${pattern} } GROUP BY ?p }`).catch(() =>
      this.rows(['?p'], pattern).catch((error: unknown) => {
        if (!hasCode(error, 'STORE_UNAVAILABLE')) throw error;
        const advice = 'If it is too large to list its predicates, name them under "classes" and "properties".';
        throw new BeringError(error.code, `${error.message}. ${advice}`, error.details);
      }),
    );
    return new Map(rows.flatMap(([, cell, size]) => (cell ? [[cell, size ? integerIn(size) : undefined]] : [])));
  }

  private within(triples: string): string {
    return inGraph(this.graph.options.graph, triples);
  }

  private rows(outputs: readonly string[], pattern: string): Promise<Row[]> {
    return allRows(this.graph.solutions.of({ ...UNKEYED, pattern, outputs }, new Deadline()));
  }
}

export function putsLiteralSubjects({ predicate, columns }: AtomBatch): boolean {
  return (predicate.arity === 1 || predicate.arity === 2) && columns[0]!.some(isLiteral);
}

/** Undefined for our own bookkeeping, and for an IRI too malformed to be put in a query. */
function named(cell: string, arity: number): Predicate | undefined {
  const name = termOfForeignCell(cell);
  return name && isName(name) && iriOf(asSubject(name)) === iriOf(cell) ? { name, arity } : undefined;
}
