import { sourcesAfter, type Change, type Federation, type Snapshot } from '../federation/index.js';
import { atomsOf, type Algebra, type Atom, type Limits, type Predicate } from '../logic/index.js';
import { Report, evaluate, type Batch, type MemoryBudget, type Method, type Run } from '../query/index.js';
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
  ) {
    roleContext.retain();
    this.snapshot = federation.snapshot();
    const sources = roleContext.restrict(after ? sourcesAfter(this.snapshot, after) : this.snapshot);
    this.run = { sources, method: 'AUTO', deadline, memory, report: this.report, plans: roleContext.plans };
  }

  get version(): number {
    return this.snapshot.version;
  }

  get reasoning(): Reasoning {
    return (this.inference ??= this.roleContext.reasoner.at(this.after ? undefined : this.version, this.run));
  }

  /** The rows that follow from the atoms and the rules. Much is cached by the algebra object, so reuse it and vary the keys. */
  async *rows(algebra: Algebra, options: RowOptions = {}): AsyncIterable<Batch> {
    const { keys, wanted, reasoning = 'AUTO', method = 'AUTO', outcome = this } = options;
    this.deadline.check();
    const run: Run = { ...this.run, method, report: outcome.report };
    const improved = this.roleContext
      .optimiserFor(reasoning)
      .improve(this.roleContext.simplify(algebra), keys?.variables ?? [], run);
    this.evaluated.add(algebra).add(improved.algebra);
    for (const warning of improved.warnings) outcome.warnings.add(warning);
    const prepared = await this.reasoning.prepare(improved.algebra, reasoning, run, keys?.variables);
    try {
      yield* evaluate(prepared.algebra, prepared.run, keys, wanted);
    } finally {
      for (const warning of prepared.warnings) outcome.warnings.add(warning);
      outcome.complete &&= prepared.complete;
    }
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
