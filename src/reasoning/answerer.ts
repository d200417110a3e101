import { restrictSources, type Sources } from '../federation/index.js';
import type { Algebra, Limits, Rule, Variable } from '../logic/index.js';
import type { Run } from '../query/index.js';
import { budgetError } from './budget.js';
import { guardNegations, negatedAtoms, renameInQuery, renameInRules } from './certain.js';
import { MaterialisationCache, type Chased } from './chase/index.js';
import type { Lease } from './disk/index.js';
import { Solver } from './goal-directed/index.js';
import { spelledOut, statedSize } from './inputs.js';
import type { Logic } from './logic.js';
import type { Prepared, Strategy } from './reasoning.js';
import { withAlternatives } from './rewriting/index.js';
import { chooseRoute, forceRoute, isSelective, type Route, type Situation } from './route.js';
import type { Scope } from './scope.js';
import type { ReasonerState } from './reasoner-state.js';
import { RULES, Stopped, TableReader } from './tables/index.js';

/** AUTO gives up on a rewriting that explores more queries than this, if there is another way. */
const BRIEF_REWRITING = { maxRewritings: 64, maxQueryAtoms: 32 };
/** AUTO chases unasked only this many stated atoms, and only while the result is not many times larger. */
const INVESTMENT = { maxStated: 2_000_000, growth: 10, slack: 100_000 };
/** With its terms, its indexes and what follows from it, a stated atom takes about 200 bytes. */
const STATED_ATOMS_PER_MB = 5000;

/** A query over other sources. `shortfall` tells why atoms may be missing from them, once they have been read. */
interface Recast {
  readonly algebra: Algebra;
  readonly sources: Sources;
  shortfall(): string | undefined;
}

/** Turns the queries of one request into ones that need no rules. It must be closed. */
export class Answerer {
  readonly logic: Logic;
  private readonly solvers: Map<Scope, Solver> = new Map();
  /** For what cannot be shared: views may change at any time, so what follows from them lasts for one request. */
  private ownKeeper: MaterialisationCache | undefined;
  private readonly chases: Map<Scope, Promise<Chased>> = new Map();
  private readonly leases: Map<Scope, Promise<Lease | undefined>> = new Map();

  /** Without a version, the request's sources are not ones that the stores ever held. */
  constructor(
    readonly state: ReasonerState,
    readonly version: number | undefined,
    readonly request: Run,
  ) {
    this.logic = state.logicOver(request.sources);
  }

  async prepare(
    algebra: Algebra,
    strategy: Exclude<Strategy, 'NONE'>,
    run: Run,
    given: readonly Variable[] = [],
  ): Promise<Prepared> {
    const scope = this.logic.scopeOf(algebra);
    if (!scope.rules.length) return { algebra, run, complete: true, warnings: [] };
    const route =
      strategy === 'AUTO' ? await chooseRoute(scope, this.situation(algebra, run, given)) : forceRoute(scope, strategy);
    if (route.way === 'STATED') return { algebra, run, complete: true, warnings: [] };
    const count = route.scope.rules.length;
    run.report.step(`reason ${route.way} with ${count} ${count === 1 ? 'rule' : 'rules'}, because ${route.reason}`);
    const recast = await this.follow(route, algebra, run);
    const { visible } = this.state.options;
    const sources = visible ? restrictSources(recast.sources, visible) : recast.sources;
    const reason = (): string | undefined => this.vetShortfall(algebra, recast.shortfall());
    reason();
    return {
      algebra: recast.algebra,
      run: { ...run, sources, hideInvented: route.scope.invents },
      get complete(): boolean {
        return reason() === undefined;
      },
      get warnings(): string[] {
        return reason() === undefined ? [] : [`Some answers may be missing. ${reason()}`];
      },
    };
  }

  /** It throws where a budget stops rules that are sure to end, since a higher limit then gives the whole result. */
  chase(scope: Scope, run: Run): Promise<Chased> {
    if (!this.chases.has(scope)) this.chases.set(scope, this.runChase(scope, run));
    return this.chases.get(scope)!;
  }

  /** Whether the equality rules can be left out, as where they only state keys that hold. */
  async mergesNothing({ program }: Scope, run: Run): Promise<boolean> {
    const equalities = program.scopeOf([]);
    return equalities.analysis.chase.ends && !(await this.chase(equalities, run)).moment.merges;
  }

  isLive(scope: Scope): boolean {
    const { ownership } = this.state.options.federation;
    return spelledOut(scope.inputs, this.request.sources).some((predicate) => ownership.isLive(predicate));
  }

  close(): void {
    const { spent } = this.state;
    for (const [scope, solver] of this.solvers) {
      spent.set(scope, (spent.get(scope) ?? 0) + solver.spent);
      solver.close();
    }
    this.ownKeeper?.close();
    // A failure has reached whoever asked for the lease.
    for (const lease of this.leases.values())
      lease.then(
        (held) => held?.release(),
        () => undefined,
      );
  }

  private async follow({ way, scope }: Route, algebra: Algebra, run: Run): Promise<Recast> {
    if (way === 'REWRITE') return this.rewrite(algebra, scope.program.rules, run, run.sources);
    if (way === 'MIXED') {
      const { below, rewritten } = scope.mix!;
      const { sources, aliases } = await this.forward(below, run);
      return this.rewrite(renameInQuery(algebra, aliases), renameInRules(rewritten, aliases), run, sources);
    }
    const guarded = scope.invents ? guardNegations(algebra) : algebra;
    if (way === 'FORWARD') {
      const { aliases, ...recast } = await this.forward(scope, run);
      return { ...recast, algebra: renameInQuery(guarded, aliases) };
    }
    if (!this.solvers.has(scope)) this.solvers.set(scope, new Solver(scope, this.state.options, run.sources));
    const solver = this.solvers.get(scope)!;
    return { algebra: guarded, sources: solver.sources(run), shortfall: () => solver.stopped?.message };
  }

  private async forward(scope: Scope, run: Run): Promise<Omit<Recast, 'algebra'> & Pick<Chased['moment'], 'aliases'>> {
    const lease = await this.lease(scope, run);
    if (lease) return { sources: lease.sources, aliases: new Map(), shortfall: () => undefined };
    const { materialisation, moment, stopped } = await this.chase(scope, run);
    const sources = scope.serve(run.sources, (predicate) => [
      new TableReader(scope.encoding.layout(predicate, materialisation.tables), moment),
    ]);
    return { sources, aliases: moment.aliases, shortfall: () => stopped?.message };
  }

  /** Undefined unless the scope's derived atoms live on disk. */
  private lease(scope: Scope, run: Run): Promise<Lease | undefined> | undefined {
    const disk = this.state.diskFor(scope);
    if (disk && !this.leases.has(scope) && this.canShare(scope))
      this.leases.set(scope, disk.read(scope, this.version!, run));
    return this.leases.get(scope);
  }

  private async rewrite(algebra: Algebra, rules: readonly Rule[], run: Run, base: Sources): Promise<Recast> {
    const rewritten = await this.state.rewrite(algebra, rules, this.state.options.limits, run.deadline);
    run.report.step(`rewrite to ${rewritten.size} ${rewritten.size === 1 ? 'query' : 'queries'}`);
    const sources = withAlternatives(base, rewritten.alternatives, run.memory);
    return { algebra: rewritten.algebra, sources, shortfall: () => rewritten.reason };
  }

  private async runChase(scope: Scope, run: Run): Promise<Chased> {
    const { state, version } = this;
    const start = performance.now();
    let chased = this.canShare(scope) ? await state.cache.read(scope, version!, run) : undefined;
    chased ??= (await (this.ownKeeper ??= new MaterialisationCache(state.options, () => 0)).read(scope, 0, run))!;
    if (chased.stopped && scope.analysis.chase.ends) throw chased.stopped;
    const line = run.report.step('chase', [], [RULES]);
    line.rows += chased.derived;
    line.milliseconds += performance.now() - start;
    return chased;
  }

  private canShare(scope: Scope): boolean {
    return this.version !== undefined && !this.isLive(scope);
  }

  private situation(algebra: Algebra, run: Run, given: readonly Variable[]): Situation {
    const { state } = this;
    const brief: Limits = { ...state.options.limits, ...BRIEF_REWRITING };
    return {
      isSelective: isSelective(algebra, given),
      mergesNothing: (scope: Scope): Promise<boolean> => this.mergesNothing(scope, run),
      isDerived: (scope: Scope): boolean => (state.diskFor(scope) ?? state.cache).covers(scope) && this.canShare(scope),
      rewritesBriefly: async ({ program: { rules } }: Scope): Promise<boolean> =>
        !(await state.rewrite(algebra, rules, brief, run.deadline)).reason,
      needsKeys: (scope: Scope): boolean => statedSize(scope.inputs, run.sources) === Infinity,
      isTooLarge: (scope: Scope): boolean =>
        !state.diskFor(scope) && statedSize(scope.inputs, run.sources) > brief.maxMemoryMb * STATED_ATOMS_PER_MB,
      investsIn: (scope: Scope): Promise<boolean> => this.invest(scope, run),
    };
  }

  /** Like renting skis until the rent has reached their price, this costs at most twice the better choice. */
  private async invest(scope: Scope, run: Run): Promise<boolean> {
    const { cache, spent } = this.state;
    if (this.state.diskFor(scope)) return false;
    const size = statedSize(scope.inputs, run.sources);
    if ((spent.get(scope) ?? 0) <= size || size > INVESTMENT.maxStated || !this.canShare(scope)) return false;
    spent.set(scope, 0);
    const chased = await cache
      .read(scope, this.version!, run, size * INVESTMENT.growth + INVESTMENT.slack)
      .catch((error: unknown) => (error instanceof Stopped ? { stopped: error } : Promise.reject(error)));
    if (chased?.stopped) spent.set(scope, -Infinity);
    return chased !== undefined && !chased.stopped;
  }

  /** A negation over atoms that may be missing could give wrong answers, so that is an error. */
  private vetShortfall(algebra: Algebra, reason: string | undefined): string | undefined {
    if (reason === undefined || !this.logic.program.scopeOf(negatedAtoms(algebra)).rules.length) return reason;
    throw budgetError('The query tests for the absence of atoms, and not all of them are known.', reason);
  }
}
