import { sourcesAfter, type Change, type Federation, type Snapshot } from '../federation/index.js';
import {
  atomsOf,
  type Algebra,
  type Atom,
  type Limits,
  type Lookup,
  type LookupField,
  type Predicate,
} from '../logic/index.js';
import {
  Report,
  START,
  evaluate,
  lookupOperator,
  type Batch,
  type MemoryBudget,
  type Method,
  type Operator,
  type Run,
} from '../query/index.js';
import type { Reasoning, Strategy } from '../reasoning/index.js';
import type { Deadline } from '../store/index.js';
import type { RoleContext } from './role-context.js';

/** What is learnt beside the rows. */
export interface Outcome {
  readonly report: Report;
  readonly warnings: Set<string>;
  complete: boolean;
}

export interface RowOptions {
  /** Only rows that agree with one of these. They are distinct, and bind only variables that every row binds. */
  readonly keys?: Batch | undefined;
  /** A hint that the caller may stop after this many rows. */
  readonly wanted?: number | undefined;
  readonly reasoning?: Strategy | undefined;
  readonly method?: Method | undefined;
  /** Leaves out the warnings of the optimiser and the rules, which may name any atom. */
  readonly isDiscreet?: boolean | undefined;
  /** By default the transaction's own. */
  readonly outcome?: Outcome | undefined;
}

export function newOutcome(): Outcome {
  return { report: new Report(), warnings: new Set(), complete: true };
}

/** One request's view of the knowledge base: one version of the atoms, one set of rules, one budget. It must be closed. */
export class ReadTransaction implements Outcome {
  readonly report: Report = new Report();
  readonly warnings: Set<string> = new Set();
  complete: boolean = true;
  /** Those of the queries that have an outcome of their own. */
  readonly outcomes: Outcome[] = [];
  /** For reading stated atoms alone. */
  readonly run: Run;
  private readonly snapshot: Snapshot;
  private readonly evaluated: Set<Algebra> = new Set();
  private inference: Reasoning | undefined;
  private closed: boolean = false;

  constructor(
    readonly roleContext: RoleContext,
    federation: Federation,
    readonly limits: Limits,
    readonly deadline: Deadline,
    readonly memory: MemoryBudget,
    private readonly after?: Change,
    isFresh: boolean = false,
  ) {
    roleContext.retain();
    this.snapshot = federation.snapshot();
    const sources = roleContext.restrict(after ? sourcesAfter(this.snapshot, after) : this.snapshot);
    const { plans, indexes, pages } = roleContext;
    const run: Run = { sources, method: roleContext.method, deadline, memory, report: this.report, plans, limits };
    const stampOf = (algebra: Algebra): string => this.stampOf(atomsOf(algebra));
    this.run = after
      ? run
      : {
          ...run,
          indexes: indexes.at(this.snapshot.version, this.snapshot),
          pages: isFresh ? undefined : { cache: pages, stampOf },
        };
  }

  get version(): number {
    return this.snapshot.version;
  }

  get reasoning(): Reasoning {
    return (this.inference ??= this.roleContext.reasoner.at(this.after ? undefined : this.version, this.run));
  }

  /** The rows that follow from the atoms and the rules. Queries that differ only in their constants share what is cached. */
  async *rows(algebra: Algebra, options: RowOptions = {}): AsyncIterable<Batch> {
    const { keys, wanted, reasoning = 'AUTO', outcome = this } = options;
    const { roleContext } = this;
    this.deadline.check();
    const method = options.method && options.method !== 'AUTO' ? options.method : this.run.method;
    const run: Run = { ...this.run, method, report: outcome.report, warnings: outcome.warnings };
    const { query, values } = roleContext.prepared.prepare(algebra);
    query.needsRules ??= roleContext.isDerived(query.atoms);
    this.evaluated.add(query.template);
    if (query.needsRules && algebra.kind === 'lookup') return yield* this.fieldByField(algebra, options, run);
    const improved = roleContext
      .optimiserFor(reasoning)
      .improve(query.template, keys?.variables ?? [], run, (text) => query.text(text, values));
    this.evaluated.add(improved.algebra);
    for (const pass of query.passes) run.report.step(`pass: ${pass}`);
    for (const warning of options.isDiscreet ? [] : improved.warnings) outcome.warnings.add(warning);
    const instance = query.instance(improved.algebra, values);
    const prepared = await this.reasoning.prepare(instance, reasoning, run, keys?.variables);
    try {
      yield* evaluate(prepared.algebra, prepared.run, keys, wanted);
    } finally {
      for (const warning of options.isDiscreet ? [] : prepared.warnings) outcome.warnings.add(warning);
      outcome.complete &&= prepared.complete;
    }
  }

  /** Under rules each field is a query of its own, so that it gets the strategy that suits its known subjects. */
  private fieldByField(lookup: Lookup, options: RowOptions, run: Run): AsyncIterable<Batch> {
    const operator =
      (algebra: Algebra, method = options.method): Operator =>
      (keys, wanted) =>
        this.rows(algebra, { ...options, keys, wanted, method });
    const isStated = ({ source }: LookupField): boolean => {
      const { query } = this.roleContext.prepared.prepare(source);
      return !(query.needsRules ??= this.roleContext.isDerived(query.atoms));
    };
    const [stated, derived] = [lookup.fields.filter(isStated), lookup.fields.filter((field) => !isStated(field))];
    // The backtrack keeps the derived fields from being offered to a store, or joined.
    const rows = lookupOperator({ ...lookup, fields: derived }, operator(lookup.input), operator, {
      ...run,
      method: 'BACKTRACK',
    });
    const all = stated.length
      ? lookupOperator({ ...lookup, input: { ...lookup, fields: derived }, fields: stated }, rows, operator, run)
      : rows;
    return all(options.keys ?? START, options.wanted);
  }

  /** A text that stays the same for as long as no change bears on what follows of the atoms' predicates. */
  stampOf(atoms: readonly Atom[]): string {
    const { indexes, reasoner } = this.roleContext;
    return String(indexes.stampOf(reasoner.dependsOn([...atoms]), this.version));
  }

  /** For a result that may come from a cache, without `rows`. */
  dependOn(algebra: Algebra): void {
    this.evaluated.add(algebra);
  }

  /** The stated predicates whose change could change what has been read so far. */
  dependencies(): readonly Predicate[] | 'all' {
    const atoms: Atom[] = [...this.evaluated].flatMap(atomsOf);
    return this.roleContext.reasoner.dependsOn(atoms);
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    this.inference?.close();
    this.snapshot.release();
    this.memory.close();
    // Only scratch data is at stake, and the next start clears that.
    this.roleContext.release().catch(() => undefined);
  }
}
