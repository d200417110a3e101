import { badInput, isNumber, type Algebra, type Predicate, type Term, type Variable } from '../../logic/index.js';
import {
  offerJoin,
  type AtomBatch,
  type Bid,
  type CatalogEntry,
  type Deadline,
  type Declined,
  type EnumerateRequest,
  type Fence,
  type JoinRequest,
  type Matches,
  type Offer,
  type Store,
  type StoreOptions,
  type Write,
  type WriteCounts,
} from '../../store/index.js';
import { Catalog } from './catalog.js';
import { locate, updateFor } from './changes.js';
import type { Endpoint } from './endpoint.js';
import { Graph, type DataOptions } from './graph.js';
import { joinQuestion } from './join.js';
import { matchesOf } from './matches.js';

export class SparqlStore implements Store {
  readonly kind: string = 'sparql';
  readonly name: string;
  readonly writable: boolean;
  private readonly graph: Graph;
  private readonly catalog: Catalog;

  constructor(
    private readonly endpoint: Endpoint,
    data: DataOptions,
    { name, readOnly }: StoreOptions,
  ) {
    this.name = name;
    this.writable = !readOnly;
    this.graph = new Graph(endpoint, data);
    this.catalog = new Catalog(this.graph);
  }

  async connect(): Promise<void> {
    await this.catalog.refresh().catch((error: unknown) => {
      // It may come back with other settings.
      this.graph.solutions.cap.forget();
      throw error;
    });
  }

  holdings(): readonly CatalogEntry[] {
    return this.catalog.holdings();
  }

  bid(predicate: Predicate, bound: readonly number[]): Bid {
    return {
      rows: this.catalog.rowsPerKey(predicate, bound),
      callCost: 1000 * Math.min(this.catalog.latencyMs, 1000),
      keyCost: 20,
      rowCost: 6 * Math.max(1, predicate.arity - 1),
    };
  }

  enumerate(request: EnumerateRequest, deadline: Deadline): AsyncIterable<Matches> {
    const { predicate, bound, wanted } = request;
    const free = Array.from({ length: predicate.arity }, (_, i) => i).filter((i) => !bound.includes(i));
    return matchesOf(this.graph.lookUp(request, free, deadline), free.length, deadline, wanted);
  }

  async check(atoms: AtomBatch, deadline: Deadline): Promise<readonly boolean[]> {
    return (await locate(this.graph, atoms, deadline)).map((triples) => triples.length > 0);
  }

  offer(algebra: Algebra, given: readonly Variable[]): Offer | Declined {
    return offerJoin(algebra, given, (request, deadline) => this.join(request, deadline));
  }

  private join(request: JoinRequest, deadline: Deadline): AsyncIterable<Matches> | undefined {
    const parsed = joinQuestion(this.graph, this.catalog, request);
    return parsed && matchesOf(this.graph.solve(parsed, deadline), request.outputs.length, deadline, request.wanted);
  }

  /** An empty update shows whether the endpoint takes any from us. */
  async admit(write: Write): Promise<void> {
    this.requireWritable(write);
    await this.endpoint.update('INSERT DATA { }');
  }

  async write(write: Write, fence?: Fence): Promise<WriteCounts> {
    this.requireWritable(write);
    const { add, remove, text } = await updateFor(this.graph, write);
    await fence?.();
    if (text) await this.endpoint.update(text, true);
    this.catalog.noteWrite(add, remove);
    const count = (batches: readonly AtomBatch[]): number => batches.reduce((sum, { size }) => sum + size, 0);
    return { added: count(add), removed: count(remove) };
  }

  async close(): Promise<void> {
    this.endpoint.close();
  }

  private requireWritable({ add, remove }: Write): void {
    if (!this.writable) throw badInput(`Store "${this.name}" is read-only`);
    for (const { columns } of [...add, ...remove]) {
      const unfit = this.endpoint.isVirtuoso ? columns.flat().find(strainsVirtuoso) : undefined;
      if (unfit)
        throw badInput(
          `Store "${this.name}" is Virtuoso, which would cut short or round the term ${unfit.slice(0, 60)}`,
        );
      const blank = columns.flat().find((term) => this.graph.blanks.has(term));
      if (blank)
        throw badInput(`${blank} is a blank node of store "${this.name}", and a SPARQL update cannot name one`);
    }
  }
}

/** It keeps about 1,900 bytes of an IRI, which any term may be wrapped in, and 15 digits of a number. */
function strainsVirtuoso(term: Term): boolean {
  return isNumber(term) ? term.length > 16 : encodeURIComponent(Buffer.from(term).toString()).length > 1800;
}
