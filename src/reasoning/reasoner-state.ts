import type { Commit, Sources } from '../federation/index.js';
import type { Algebra, Limits } from '../logic/index.js';
import type { Deadline } from '../store/index.js';
import { MaterialisationCache } from './chase/index.js';
import { DiskMaterialisationCache } from './disk/index.js';
import { Logic } from './logic.js';
import type { Program } from './program.js';
import type { ReasonerOptions } from './reasoning.js';
import { rewriteAlgebra, type RewrittenAlgebra } from './rewriting/index.js';
import type { Scope } from './scope.js';

/** What a reasoner's requests have in common. */
export class ReasonerState {
  readonly cache: MaterialisationCache;
  /** The work, in atoms, that goal-directed reasoning has spent on each scope. */
  readonly spent: WeakMap<Scope, number> = new WeakMap();
  logic: Logic;
  private readonly disks: Map<Program, DiskMaterialisationCache> = new Map();
  private readonly rewritings: WeakMap<Algebra, WeakMap<object, Map<number, RewrittenAlgebra>>> = new WeakMap();

  constructor(readonly options: ReasonerOptions) {
    this.logic = new Logic(options.theory);
    this.cache = new MaterialisationCache(options, () => options.federation.version);
  }

  /** Undefined if the scope's derived atoms are to stay in memory. */
  diskFor(scope: Scope): DiskMaterialisationCache | undefined {
    const { openDiskStore, federation } = this.options;
    if (!openDiskStore || !DiskMaterialisationCache.suits(scope)) return undefined;
    if (!this.disks.has(scope.program))
      this.disks.set(scope.program, new DiskMaterialisationCache(openDiskStore, federation.version));
    return this.disks.get(scope.program);
  }

  hear(commit: Commit): void {
    for (const cache of [this.cache, ...this.disks.values()]) cache.hear(commit);
  }

  /** Frees all that was derived. */
  async clear(): Promise<void> {
    const disks = [...this.disks.values()];
    this.disks.clear();
    this.cache.close();
    await Promise.all(disks.map((disk) => disk.close()));
  }

  logicOver(sources: Sources): Logic {
    const logic = this.logic.over(sources);
    // Only scratch data is at stake, and the next start clears that.
    if (logic !== this.logic) this.clear().catch(() => undefined);
    return (this.logic = logic);
  }

  /** Cached for as long as the algebra and the list of rules live. */
  async rewrite(
    algebra: Algebra,
    rules: Scope['rules'],
    limits: Limits,
    deadline: Deadline,
  ): Promise<RewrittenAlgebra> {
    if (!this.rewritings.has(algebra)) this.rewritings.set(algebra, new WeakMap());
    const byRules = this.rewritings.get(algebra)!;
    if (!byRules.has(rules)) byRules.set(rules, new Map());
    const byBudget = byRules.get(rules)!;
    for (const [budget, known] of byBudget) if (budget === limits.maxRewritings || !known.reason) return known;
    const rewritten = await rewriteAlgebra(algebra, rules, { limits, deadline });
    byBudget.set(limits.maxRewritings, rewritten);
    return rewritten;
  }
}
