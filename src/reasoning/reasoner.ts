import type { Change } from '../federation/index.js';
import {
  allAtoms,
  atomsOf,
  badInput,
  limitExceeded,
  predicateOf,
  type Algebra,
  type Atom,
  type Predicate,
  type Query,
} from '../logic/index.js';
import { isGeneric } from '../logic/unification.js';
import type { Run } from '../query/index.js';
import { analyse, checkSafety, describeAnalysis, relevantRules, type Analysis } from './analysis/index.js';
import type { Prepared, ReasonerOptions, Reasoning, Strategy } from './reasoning.js';
import { rewrite } from './rewriting/index.js';

export class Reasoner {
  private readonly analysis: Analysis;

  constructor(private readonly options: ReasonerOptions) {
    options.theory.constraints.forEach(checkSafety);
    this.analysis = analyse(options.theory.rules);
  }

  at(_version: number, request: Run): Reasoning {
    const { theory, limits } = this.options;
    const refuse = (): Promise<never> => Promise.reject(badInput('Rules cannot be applied yet'));
    return {
      prepare: async (algebra: Algebra, strategy: Strategy, run: Run): Promise<Prepared> =>
        strategy === 'NONE' || !relevantRules(theory.rules, atomsOf(algebra)).length
          ? { algebra, run, complete: true, warnings: [] }
          : refuse(),
      violations: refuse,
      prove: refuse,
      async rewrite(query: Query): Promise<Query[]> {
        const { queries, reason } = await rewrite(query, theory.rules, { limits, deadline: request.deadline });
        if (reason) throw limitExceeded('limits.maxRewritings', reason);
        return [...queries];
      },
      close: (): void => undefined,
    };
  }

  async validate(_change: Change, _run: Run): Promise<void> {
    if (this.options.theory.constraints.length) throw badInput('Constraints cannot be checked yet');
  }

  dependsOn(atoms: Atom[]): Predicate[] | 'all' {
    const read = [...atoms, ...relevantRules(this.options.theory.rules, atoms).flatMap(({ body }) => allAtoms(body))];
    return read.some(isGeneric) ? 'all' : read.map(predicateOf);
  }

  describe(): string[] {
    return describeAnalysis(this.analysis);
  }

  async close(): Promise<void> {}
}
