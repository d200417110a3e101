import type { Change, Federation } from '../../federation/index.js';
import { hasCode, limitExceeded, type Algebra, type Lookup, type Predicate, type Term } from '../../logic/index.js';
import {
  START,
  columnOf,
  lookupOperator,
  type Batch,
  type MemoryBudget,
  type Operator,
  type Report,
  type Run,
} from '../../query/index.js';
import type { Reasoning } from '../../reasoning/index.js';
import { ReadTransaction, type Outcome, type RowOptions } from '../read-transaction.js';
import type { RoleContext } from '../role-context.js';
import type { Exposure } from './exposure.js';
import { Guard } from './guard.js';
import { guardSources, unreadable } from './guarded-sources.js';
import type { RowAccess } from './policy.js';
import { pushDown, type PushedDown } from './push-down.js';

const STAMPS: WeakMap<RowAccess, { version: number; stamp: number }> = new WeakMap();
let lastStamp = 0;

/** Estimates, row counts and the order of steps all tell of hidden atoms. */
export function withheld(report: Report): Report {
  report.step('A role with row policies is shown no plan');
  return report;
}

/** A transaction in which hidden members, and the atoms that mention them, do not exist. */
export class GuardedTransaction extends ReadTransaction {
  declare readonly run: Run;
  readonly guard: Guard;
  private readonly stamp: number;
  private ownReasoning: Reasoning | undefined;

  /** `whole` sees everything at the same version, and is closed with this one. */
  constructor(
    roleContext: RoleContext,
    federation: Federation,
    memory: MemoryBudget,
    readonly whole: ReadTransaction,
    access: RowAccess,
    exposure: Exposure,
    after?: Change,
  ) {
    super(roleContext, federation, whole.limits, whole.deadline, memory, after);
    this.guard = new Guard(access, exposure, (match, keys) => this.askWhole(match, { keys }), memory);
    // The run's ordered indexes hold all atoms, so only what is named here is taken over.
    const { sources, method, deadline, report, plans, limits, pages } = (this as ReadTransaction).run;
    const ownPages = pages && whole.run.pages && { cache: pages.cache, stampOf: (): string => this.stampOf() };
    this.run = {
      sources: guardSources(sources, this.guard),
      method,
      deadline,
      memory,
      report,
      plans,
      limits,
      pages: ownPages,
    };
    if (STAMPS.get(access)?.version !== whole.version)
      STAMPS.set(access, { version: whole.version, stamp: --lastStamp });
    this.stamp = after ? --lastStamp : STAMPS.get(access)!.stamp;
  }

  /** Whatever keeps or shares rows goes by this number, so it is one that no caller with other claims has. */
  override get version(): number {
    return this.stamp;
  }

  /** What rules derive from the caller's atoms is for this transaction alone. */
  override get reasoning(): Reasoning {
    return (this.ownReasoning ??= this.roleContext.reasoner.at(undefined, this.run));
  }

  /** The steps go to the transaction's own report, for the log. */
  override async *rows(algebra: Algebra, options: RowOptions = {}): AsyncIterable<Batch> {
    const { outcome: shown = this } = options;
    if (shown.report !== this.report) withheld(shown.report);
    const outcome = { report: this.report, warnings: shown.warnings, complete: true };
    const pushed = await pushDown(algebra, options.keys, this.guard).catch(unlessBadInput);
    if (pushed && (yield* this.pushedRows(pushed, options, outcome))) return;
    try {
      if (algebra.kind === 'lookup') yield* this.partByPart(algebra, { ...options, outcome });
      else yield* super.rows(algebra, { ...options, outcome });
    } finally {
      shown.complete &&= outcome.complete;
    }
  }

  override stampOf(): string {
    return `guarded ${this.stamp}`;
  }

  /** Also what decides the rights, whether or not a row has come up yet. */
  override dependencies(): readonly Predicate[] | 'all' {
    for (const { policies } of this.guard.access.security.roles)
      for (const { members, conditions } of policies)
        for (const match of [members, ...conditions.map((condition) => condition.match)]) this.whole.dependOn(match);
    const [own, deciding] = [super.dependencies(), this.whole.dependencies()];
    return own === 'all' || deciding === 'all' ? 'all' : [...own, ...deciding];
  }

  override close(): void {
    this.ownReasoning?.close();
    this.ownReasoning = undefined;
    this.whole.close();
    super.close();
  }

  /** False if a mistake stops it before its first row. The other way then finds out whose mistake that is. */
  private async *pushedRows(
    { algebra, cleared, role }: PushedDown,
    options: RowOptions,
    { warnings }: Outcome,
  ): AsyncGenerator<Batch, boolean> {
    let hasRows = false;
    try {
      for await (const batch of this.askWhole(algebra, options, warnings)) {
        hasRows = true;
        for (const variable of cleared) this.guard.noteSeen(role, columnOf(batch, variable) as Term[]);
        yield batch;
      }
    } catch (error) {
      unlessBadInput(error);
      if (hasRows) throw unreadable('The rest of the rows');
      return false;
    }
    return true;
  }

  /** One field that needs the guarded readers must not keep the list and the other fields from their stores. */
  private partByPart(lookup: Lookup, options: RowOptions & { outcome: Outcome }): AsyncIterable<Batch> {
    const operator =
      (part: Algebra): Operator =>
      (keys, wanted) =>
        this.rows(part, { ...options, keys, wanted });
    const run: Run = { ...this.run, method: 'BACKTRACK', warnings: options.outcome.warnings };
    return lookupOperator(lookup, operator(lookup.input), operator, run)(options.keys ?? START, options.wanted);
  }

  /** A policy always reads with the rules. What those warn of is dropped, since it may name hidden atoms. */
  private async *askWhole(
    algebra: Algebra,
    { keys, wanted, method }: RowOptions,
    warnings: Set<string> = new Set(),
  ): AsyncIterable<Batch> {
    const outcome = { report: this.report, warnings, complete: true };
    try {
      yield* this.whole.rows(algebra, { keys, wanted, method, outcome, isDiscreet: true });
    } finally {
      requireComplete(outcome);
    }
  }
}

function requireComplete({ complete }: Outcome): void {
  if (!complete)
    throw limitExceeded('limits.maxDerivedAtoms', 'A budget ran out before it was known which rows this role may see');
}

function unlessBadInput(error: unknown): undefined {
  if (!hasCode(error, 'BAD_INPUT')) throw error;
}
