import { restrictSources, type Sources } from '../federation/index.js';
import {
  isName,
  predicateOf,
  type Algebra,
  type Predicate,
  type Rule,
  type Term,
  type Variable,
} from '../logic/index.js';
import { evaluate, type Batch, type Run } from '../query/index.js';
import type { Reader } from '../store/index.js';
import { AggregateReader } from './aggregate-reader.js';
import { isAggregate, type AggregateRule } from './aggregation.js';
import { budgetError } from './budget.js';
import { guardNegations, negatedAtoms } from './certain.js';
import { MaterialisationCache, type Chased } from './chase/index.js';
import type { Lease } from './disk/index.js';
import { Solver, type Rescue } from './goal-directed/index.js';
import { spelledOut, statedSize } from './inputs.js';
import type { Logic } from './logic.js';
import { MergedNames } from './merged-names.js';
import { mayMerge } from './merging.js';
import type { Prepared, Strategy } from './reasoning.js';
import { withAlternatives } from './rewriting/index.js';
import { chooseRoute, forceRoute, isSelective, type Route, type Situation } from './route.js';
import type { Program } from './program.js';
import type { Scope } from './scope.js';
import type { ReasonerState } from './reasoner-state.js';
import { RULES, Stopped, TableReader } from './tables/index.js';

/** AUTO gives up on a rewriting that explores more queries than this, if there is another way. */
const BRIEF_REWRITING = { maxRewritings: 64, maxQueryAtoms: 32 };
/** AUTO chases unasked only this many stated atoms, and only while the result is not many times larger. */
const INVESTMENT = { maxStated: 2_000_000, growth: 10, slack: 100_000 };
/** Preparing a rule for a query costs about as much as chasing this many stated atoms. With few rules it does not matter. */
const RULE_WEIGHT = { atoms: 50, leastRules: 100 };
/** A union of up to this many queries is as quick as reading derived atoms. Each further one costs like so many atoms. */
const QUERY_WEIGHT = { free: 4, atoms: 50 };
/** AUTO leaves a goal-directed run for the chase once it has done this many times the chase's work, and this much more. */
const PATIENCE = { factor: 2, atoms: 50_000 };
/** With its terms, its indexes and what follows from it, a stated atom takes about 200 bytes. */
const STATED_ATOMS_PER_MB = 5000;

/** A query over other sources. `shortfall` tells why atoms may be missing from them, once they have been read. */
interface Recast {
  readonly algebra: Algebra;
  readonly sources: Sources;
  readonly names?: MergedNames | undefined;
  shortfall(): string | undefined;
}

/** Turns the queries of one request into ones that need no rules. It must be closed. */
export class Answerer {
  readonly logic: Logic;
  private readonly solvers: Map<Scope, Solver> = new Map();
  /** For what cannot be shared: views may change at any time, so what follows from them lasts for one request. */
  private ownKeeper: MaterialisationCache | undefined;
  private readonly chases: Map<Scope, Promise<Chased>> = new Map();
  /** One for the body of each aggregate, which is asked while a chase or a solver of this one waits. */
  private readonly below: Map<AggregateRule, Answerer> = new Map();
  private readonly merging: Map<Program, Promise<boolean>> = new Map();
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
    asked: Algebra,
    strategy: Exclude<Strategy, 'NONE'>,
    stated: Run,
    given: readonly Variable[] = [],
  ): Promise<Prepared> {
    const algebra = this.logic.meaningOf(asked);
    const scope = this.logic.scopeOf(algebra);
    if (!scope.rules.length) return { algebra, run: stated, complete: true, warnings: [] };
    const merged = strategy === 'AUTO' && scope.equates ? await this.mergedInPlace(scope, stated) : undefined;
    let run = scope.aggregates ? this.withAggregates(stated) : stated;
    if (merged) run = { ...run, sources: merged.inPlace(run) };
    const query = merged?.inConstants(algebra) ?? algebra;
    const situation = this.situation(query, run, given);
    const route =
      strategy === 'AUTO'
        ? await chooseRoute(merged ? scope.withoutEquality : scope, situation)
        : forceRoute(scope, strategy, situation);
    if (route.way === 'STATED' && !merged) return { algebra, run: stated, complete: true, warnings: [] };
    if (merged) run.report.step('read the stores by every name of a merged term');
    if (route.way !== 'STATED')
      run.report.step(
        `reason ${route.way} with ${route.scope.rules.length} ${route.scope.rules.length === 1 ? 'rule' : 'rules'}, because ${route.reason}`,
      );
    const { names = merged, ...recast } = await this.follow(route, query, run, strategy === 'AUTO');
    const { visible } = this.state.options;
    const shown = visible
      ? restrictSources(recast.sources, (own) => !isName(own.name) || visible(own))
      : recast.sources;
    const sources = names?.over(shown) ?? shown;
    const reason = (): string | undefined => this.vetShortfall(algebra, recast.shortfall());
    reason();
    return {
      algebra: names?.inQuery(recast.algebra, given) ?? recast.algebra,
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
  chase({ forChase: scope }: Scope, run: Run): Promise<Chased> {
    if (!this.chases.has(scope)) this.chases.set(scope, this.runChase(scope, run));
    return this.chases.get(scope)!;
  }

  /** Whether the equality rules can be left out, as where they only state keys that hold. */
  async mergesNothing({ program }: Scope, run: Run): Promise<boolean> {
    if (!this.merging.has(program)) this.merging.set(program, mayMerge(program.scopeOf([]), this, run));
    return !(await this.merging.get(program));
  }

  /** The run, with a reader for the groups of each rule with aggregates. */
  withAggregates(run: Run): Run {
    const readers = new Map<Term, readonly Reader[]>();
    const owners = (predicate: Predicate): readonly Reader[] => {
      const rule = this.logic.aggregates.get(predicate.name);
      if (!rule) return run.sources.owners(predicate);
      if (!readers.has(predicate.name)) {
        const size = statedSize(
          this.logic.scopeOf(rule.algebra).inputs.concat(rule.written.body.atoms.map(predicateOf)),
          run.sources,
        );
        readers.set(predicate.name, [new AggregateReader(rule, size, (keys) => this.groups(rule, keys, run))]);
      }
      return readers.get(predicate.name)!;
    };
    return { ...run, sources: { owners, predicates: () => run.sources.predicates() } };
  }

  isLive(scope: Scope): boolean {
    const { ownership } = this.state.options.federation;
    return spelledOut(scope.inputs, this.request.sources).some(
      (predicate) => isAggregate(predicate.name) || ownership.isLive(predicate),
    );
  }

  close(): void {
    const { spent } = this.state;
    for (const [scope, solver] of this.solvers) {
      spent.set(scope, (spent.get(scope) ?? 0) + solver.spent);
      solver.close();
    }
    this.ownKeeper?.close();
    for (const answerer of this.below.values()) answerer.close();
    // A failure has reached whoever asked for the lease.
    for (const lease of this.leases.values())
      lease.then(
        (held) => held?.release(),
        () => undefined,
      );
  }

  /**
   * The chase of a query on views would copy them for each request. So where it is enough to know the classes of names,
   * this gives those. Undefined if nothing is merged, too.
   */
  private async mergedInPlace(scope: Scope, run: Run): Promise<MergedNames | undefined> {
    if (scope.invents || scope.aggregates || scope.encoding.asTriples || !scope.analysis.chase.ends) return undefined;
    const { withoutEquality: plain, program } = scope;
    if (!this.isLive(plain.rules.length ? plain : scope) || (await this.mergesNothing(scope, run))) return undefined;
    const { materialisation, moment } = await this.chase(program.scopeOf([]), run);
    const names = new MergedNames(materialisation.tables, moment);
    return names.inRules(plain.rules) === plain.rules ? names : undefined;
  }

  private async *groups(rule: AggregateRule, keys: Batch, run: Run): AsyncIterable<Batch> {
    if (!this.below.has(rule)) this.below.set(rule, new Answerer(this.state, this.version, this.request));
    const prepared = await this.below.get(rule)!.prepare(rule.algebra, 'AUTO', run, keys.variables);
    for await (const batch of evaluate(prepared.algebra, prepared.run, keys)) {
      // Reading this throws if an aggregate is over a part of the atoms.
      if (prepared.complete) yield batch;
    }
  }

  private async follow({ way, scope }: Route, algebra: Algebra, run: Run, isFree: boolean): Promise<Recast> {
    if (way === 'STATED') return { algebra, sources: run.sources, shortfall: () => undefined };
    if (way === 'REWRITE') return this.rewrite(algebra, scope.rules, run, run.sources, isFree ? scope : undefined);
    if (way === 'MIXED') {
      const { below, rewritten } = scope.mix!;
      const { sources, names } = await this.forward(below, run);
      const renamed = names?.inConstants(algebra) ?? algebra;
      return { ...(await this.rewrite(renamed, names?.inRules(rewritten) ?? rewritten, run, sources)), names };
    }
    const guarded = scope.invents ? guardNegations(algebra) : algebra;
    if (way === 'FORWARD') return { ...(await this.forward(scope, run)), algebra: guarded };
    if (!this.solvers.has(scope)) this.solvers.set(scope, new Solver(scope, this.state.options, run.sources));
    const solver = this.solvers.get(scope)!;
    const sources = solver.sources(run, isFree ? this.rescueFor(scope, run) : undefined);
    return { algebra: guarded, sources, shortfall: () => solver.stopped?.message };
  }

  private async forward(scope: Scope, run: Run): Promise<Omit<Recast, 'algebra'>> {
    const lease = await this.lease(scope, run);
    if (lease) return { sources: lease.sources, shortfall: () => undefined };
    const chased = await this.chase(scope, run);
    const { materialisation, moment, stopped } = chased;
    const names = moment.merges ? new MergedNames(materialisation.tables, moment) : undefined;
    return { sources: sourcesOf(chased, scope, run), names, shortfall: () => stopped?.message };
  }

  /** The chase, for a goal-directed run that overruns it. */
  private rescueFor(scope: Scope, run: Run): Rescue | undefined {
    const size = statedSize(scope.inputs, run.sources);
    if (!scope.analysis.chase.ends || !this.mayInvest(scope, size)) return undefined;
    const take = async (): Promise<Sources | undefined> => {
      const chased = await this.tryChase(scope, size, run);
      if (chased) run.report.step('BACKWARD overran its estimate, so FORWARD took over');
      return chased && sourcesOf(chased, scope, run);
    };
    return { after: size * PATIENCE.factor + PATIENCE.atoms, take };
  }

  /** Undefined unless the scope's derived atoms live on disk. */
  private lease(scope: Scope, run: Run): Promise<Lease | undefined> | undefined {
    const disk = this.state.diskFor(scope);
    if (disk && !this.leases.has(scope) && this.canShare(scope))
      this.leases.set(scope, disk.read(scope, this.version!, run));
    return this.leases.get(scope);
  }

  /** What it costs goes on the account of `charged`. */
  private async rewrite(
    algebra: Algebra,
    rules: readonly Rule[],
    run: Run,
    base: Sources,
    charged?: Scope,
  ): Promise<Recast> {
    const rewritten = await this.state.rewrite(algebra, rules, this.state.options.limits, run.deadline);
    run.report.step(`rewrite to ${rewritten.size} ${rewritten.size === 1 ? 'query' : 'queries'}`);
    const { spent } = this.state;
    if (charged && rewritten.size > QUERY_WEIGHT.free)
      spent.set(charged, (spent.get(charged) ?? 0) + rewritten.size * QUERY_WEIGHT.atoms);
    const sources = withAlternatives(base, rewritten.alternatives, run.memory);
    return { algebra: rewritten.algebra, sources, shortfall: () => rewritten.reason };
  }

  private async runChase(scope: Scope, run: Run): Promise<Chased> {
    const { state, version } = this;
    const start = performance.now();
    let chased = this.canShare(scope) ? await state.cache.read(scope, version!, run) : undefined;
    chased ??= (await this.ownCache.read(scope, 0, run))!;
    if (chased.stopped && scope.analysis.chase.ends) throw chased.stopped;
    const line = run.report.step('chase', [], [RULES]);
    line.rows += chased.derived;
    line.milliseconds += performance.now() - start;
    return chased;
  }

  private get ownCache(): MaterialisationCache {
    return (this.ownKeeper ??= new MaterialisationCache(this.state.options, () => 0));
  }

  private canShare(scope: Scope): boolean {
    return this.version !== undefined && !this.isLive(scope.forChase);
  }

  private situation(algebra: Algebra, run: Run, given: readonly Variable[]): Situation {
    const { state } = this;
    const { limits } = state.options;
    const sizeOf = (scope: Scope): number => statedSize(scope.inputs, run.sources);
    const isTooLarge = (scope: Scope): boolean =>
      !state.diskFor(scope) && sizeOf(scope) > limits.maxMemoryMb * STATED_ATOMS_PER_MB;
    return {
      isSelective: isSelective(algebra, given),
      mergesNothing: (scope: Scope): Promise<boolean> => this.mergesNothing(scope, run),
      isDerived: (scope: Scope): boolean => (state.diskFor(scope) ?? state.cache).covers(scope) && this.canShare(scope),
      canKeep: (scope: Scope): boolean => this.canShare(scope) && !isTooLarge(scope),
      isMostlyRules: (scope: Scope): boolean =>
        scope.rules.length >= RULE_WEIGHT.leastRules && sizeOf(scope) < scope.rules.length * RULE_WEIGHT.atoms,
      rewritesBriefly: async ({ rules }: Scope): Promise<boolean> =>
        !(await state.rewrite(algebra, rules, { ...limits, ...BRIEF_REWRITING }, run.deadline)).reason,
      needsKeys: (scope: Scope): boolean => sizeOf(scope) === Infinity,
      isTooLarge,
      investsIn: (scope: Scope, atOnce: boolean = false): Promise<boolean> => this.invest(scope, run, atOnce),
    };
  }

  /** Like renting skis until the rent has reached their price, this costs at most twice the better choice. */
  private async invest(scope: Scope, run: Run, atOnce: boolean): Promise<boolean> {
    const { spent } = this.state;
    if (!atOnce && !spent.get(scope)) return false;
    const size = statedSize(scope.inputs, run.sources);
    if ((!atOnce && spent.get(scope)! <= size) || !this.mayInvest(scope, size) || !this.canShare(scope)) return false;
    spent.set(scope, 0);
    return (await this.tryChase(scope, size, run)) !== undefined;
  }

  private mayInvest(scope: Scope, size: number): boolean {
    return size <= INVESTMENT.maxStated && this.state.spent.get(scope) !== -Infinity && !this.state.diskFor(scope);
  }

  /** Undefined if the chase derives far more than is stated. It is then not tried again. */
  private async tryChase(scope: Scope, size: number, run: Run): Promise<Chased | undefined> {
    const [cache, version] = this.canShare(scope) ? [this.state.cache, this.version!] : [this.ownCache, 0];
    const listed = scope.rules.reduce((sum, { head }) => sum + head.length, 0);
    const chased = await cache
      .read(scope.forChase, version, run, (size + listed) * INVESTMENT.growth + INVESTMENT.slack)
      .catch((error: unknown) => (error instanceof Stopped ? { stopped: error } : Promise.reject(error)));
    if (!chased?.stopped) return chased as Chased | undefined;
    this.state.spent.set(scope, -Infinity);
    return undefined;
  }

  /** A negation or an aggregate over atoms that may be missing could give wrong answers, so that is an error. */
  private vetShortfall(algebra: Algebra, reason: string | undefined): string | undefined {
    if (reason === undefined || !this.logic.program.scopeOf(negatedAtoms(algebra)).rules.length) return reason;
    throw budgetError(
      'The query tests for the absence of atoms, or counts them, and not all of them are known.',
      reason,
    );
  }
}

function sourcesOf({ materialisation: { encoding, tables }, moment }: Chased, scope: Scope, run: Run): Sources {
  return scope.serve(run.sources, (predicate) => [new TableReader(encoding.layout(predicate, tables), moment)]);
}
