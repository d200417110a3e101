import type { Change, Commit } from '../federation/index.js';
import {
  bodyOf,
  predicateOf,
  type Algebra,
  type Atom,
  type Body,
  type Predicate,
  type Query,
  type Variable,
} from '../logic/index.js';
import { isGeneric } from '../logic/unification.js';
import type { Run } from '../query/index.js';
import { analyse, checkSafety, describeAnalysis, splitRules } from './analysis/index.js';
import { withAggregatesSplit } from './aggregation.js';
import { Answerer } from './answerer.js';
import { budgetError } from './budget.js';
import { Consistency, ViolationSearch, validateChange, type Check } from './constraints/index.js';
import { prove } from './proofs/index.js';
import type { Prepared, Proof, ReasonerOptions, Reasoning, Strategy, Violations } from './reasoning.js';
import { rewrite } from './rewriting/index.js';
import { describeRoutes } from './route.js';
import { ReasonerState } from './reasoner-state.js';
import { generalAtom } from './tables/index.js';

/** Answers under one theory. It follows the federation's commits until it is closed. */
export class Reasoner {
  private readonly state: ReasonerState;
  private readonly consistency: Consistency = new Consistency();

  /** Throws if a rule is unsafe, or if the rules have a cycle through negation. */
  constructor(private readonly options: ReasonerOptions) {
    options.theory.constraints.forEach(checkSafety);
    this.state = new ReasonerState(options);
    options.federation.events.prependListener('commit', this.hear);
  }

  /** Without a version, the request's sources are not ones that the stores ever held. */
  at(version: number | undefined, request: Run): Reasoning {
    return new RequestReasoning(new Answerer(this.state, version, request), this.consistency);
  }

  /** Throws CONSTRAINT_VIOLATED if the change to the latest version would break a constraint or an equality rule. */
  async validate(change: Change, run: Run): Promise<void> {
    const answerer = new Answerer(this.state, this.options.federation.version, run);
    try {
      await validateChange(change, answerer);
    } finally {
      answerer.close();
    }
  }

  /** The stated predicates that answers about the atoms depend on. */
  dependsOn(atoms: Atom[]): Predicate[] | 'all' {
    const { theory } = this.options;
    const { logic } = this.state;
    const scope = logic.program.scopeOf(logic.meaningOfBody(bodyOf(atoms)).atoms);
    const read = [...atoms.map(predicateOf), ...scope.inputs];
    return read.some((own) => own.name === theory.top || isGeneric(generalAtom(own))) ? 'all' : read;
  }

  describe(): string[] {
    const analysis = analyse(withAggregatesSplit(this.options.theory.rules).rules);
    return [...describeAnalysis(analysis), describeRoutes(analysis, splitRules(analysis) !== undefined)];
  }

  async close(): Promise<void> {
    this.options.federation.events.off('commit', this.hear);
    await this.state.clear();
  }

  private readonly hear: (commit: Commit) => void = (commit) => {
    this.state.hear(commit);
    this.consistency.hear(commit);
  };
}

class RequestReasoning implements Reasoning {
  private readonly verdicts: Map<Check, Promise<string | undefined>> = new Map();

  constructor(
    private readonly answerer: Answerer,
    private readonly consistency: Consistency,
  ) {}

  async prepare(algebra: Algebra, strategy: Strategy, run: Run, given?: readonly Variable[]): Promise<Prepared> {
    if (strategy === 'NONE') return { algebra, run, complete: true, warnings: [] };
    const prepared = await this.answerer.prepare(algebra, strategy, run, given);
    const { logic, version } = this.answerer;
    const warning = logic.checks.length && version !== undefined ? await this.inconsistency(algebra) : undefined;
    if (warning === undefined) return prepared;
    return {
      algebra: prepared.algebra,
      run: prepared.run,
      get complete(): boolean {
        return prepared.complete;
      },
      get warnings(): string[] {
        return [warning, ...prepared.warnings];
      },
    };
  }

  violations(most: number): Promise<Violations> {
    return new ViolationSearch(this.answerer).find(this.answerer.logic.checks, most);
  }

  prove(body: Body, each?: readonly Variable[]): Promise<Proof[] | undefined> {
    return prove(body, each ?? [], this.answerer);
  }

  async rewrite(query: Query): Promise<Query[]> {
    const { logic, state, request } = this.answerer;
    const options = { limits: state.options.limits, deadline: request.deadline };
    const { queries, reason } = await rewrite(query, logic.program.rules, options);
    if (reason) throw budgetError('The rewriting is not complete.', reason);
    return [...queries];
  }

  close(): void {
    this.answerer.close();
  }

  /** Only a query that reads some of the same atoms pays for the search. Any query is told what is known already. */
  private async inconsistency(algebra: Algebra): Promise<string | undefined> {
    const { answerer, verdicts, consistency } = this;
    const near = await answerer.logic.checksNear(answerer.logic.scopeOf(algebra), answerer.request.deadline);
    for (const check of [...near, ...consistency.broken]) {
      if (!verdicts.has(check)) {
        if (consistency.holds(check)) continue;
        verdicts.set(check, this.consistency.warningFor(check, answerer));
      }
      const warning = await verdicts.get(check);
      if (warning !== undefined) return warning;
    }
    return undefined;
  }
}
