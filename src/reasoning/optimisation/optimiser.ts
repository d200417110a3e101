import { LRUCache } from 'lru-cache';
import type { Sources } from '../../federation/index.js';
import type { Algebra, Match, Predicate, Term, Theory, Variable } from '../../logic/index.js';
import type { Run } from '../../query/index.js';
import { mapBoundMatches } from './bound-matches.js';
import { QueryCostModel } from './cost-model.js';
import { Decisions, type Decision } from './decisions.js';
import { IntegrityConstraints } from './integrity-constraints.js';
import { optimise, type Optimisation } from './optimise.js';
import { Shape } from './shape.js';

/** A search that runs out of time this often is taken as it is. */
const MAX_ATTEMPTS = 3;
/** The characters of all the shapes that are remembered. */
const CACHE_SIZE = 2_000_000;

export interface Improvement {
  /** The very input if nothing improves it, and otherwise the same object each time. */
  readonly algebra: Algebra;
  readonly warnings: string[];
}

type ForTree = Improvement & Decision & { readonly notes: readonly string[] };
type ForShape = Optimisation & Decision;

interface KnownShape {
  readonly decisions: Decisions<ForShape>;
  attempts: number;
}

/**
 * Semantic optimisation of whole queries, cached. It takes the declared `dependencies` on trust, and answers a part
 * that contradicts a constraint with no rows, so the queries that look for violations must not pass through it.
 */
export class Optimiser {
  private trustedOnce: IntegrityConstraints | undefined;
  /** Most trees have no alternative, whatever the stores hold. Each is here with the variables that it was given. */
  private readonly settled: WeakMap<Algebra, string> = new WeakMap();
  private readonly byTree: WeakMap<Algebra, Map<string, Decisions<ForTree>>> = new WeakMap();
  private readonly byShape: LRUCache<string, KnownShape> = new LRUCache({
    maxSize: CACHE_SIZE,
    sizeCalculation: (_: KnownShape, key: string): number => key.length + 200,
  });

  /** `theory` holds the rules that queries are answered under. `budgetMs` is for all the matches of one query. */
  constructor(
    private readonly theory: Theory,
    private readonly dependencies: Theory,
    private readonly budgetMs: number,
  ) {
    // A large ontology takes a while, which is better spent at the start than in the first request.
    if (theory.ontology) this.trustedOnce = new IntegrityConstraints(theory, dependencies);
  }

  private get integrity(): IntegrityConstraints {
    return (this.trustedOnce ??= new IntegrityConstraints(this.theory, this.dependencies));
  }

  /** Whether it decides the same for any other constant of which this is true. */
  isGeneric(constant: Term): boolean {
    return !this.integrity.hasBounds && !this.integrity.constants.has(constant);
  }

  /** An equivalent query that reads less from `run.sources`. `given` are the variables that keys will bind. `word` completes a message. */
  improve(
    algebra: Algebra,
    given: readonly Variable[],
    run: Run,
    word: (text: string) => string = String,
  ): Improvement {
    if (this.budgetMs <= 0 || this.integrity.isEmpty) return { algebra, warnings: [] };
    const { sources, report } = run;
    const givenKey = given.join();
    if (this.settled.get(algebra) === givenKey) return { algebra, warnings: [] };
    const decision =
      this.byTree.get(algebra)?.get(givenKey)?.find(sources) ??
      this.keep(algebra, givenKey, this.improveTree(algebra, given, sources), sources);
    for (const note of decision.notes) report.step(word(note));
    return { algebra: decision.algebra, warnings: decision.warnings.map((warning) => word(warning)) };
  }

  private keep(algebra: Algebra, givenKey: string, decision: ForTree, sources: Sources): ForTree {
    if (decision.algebra === algebra && !decision.provisional && decision.restsOn.length === 0) {
      this.settled.set(algebra, givenKey);
      return decision;
    }
    let byGiven = this.byTree.get(algebra);
    if (!byGiven) this.byTree.set(algebra, (byGiven = new Map()));
    if (!byGiven.has(givenKey)) byGiven.set(givenKey, new Decisions());
    return byGiven.get(givenKey)!.keep(decision, sources);
  }

  private improveTree(tree: Algebra, outer: readonly Variable[], sources: Sources): ForTree {
    const endsAt = performance.now() + this.budgetMs;
    const notes: string[] = [];
    const warnings: string[] = [];
    const restsOn: Predicate[] = [];
    let provisional = false;
    const algebra = mapBoundMatches(tree, outer, (match: Match, given: readonly Variable[]): Algebra => {
      if (!match.body.atoms.some((atom) => this.integrity.reads(atom))) return match;
      const shape = new Shape(match, given, this.integrity);
      const decision = this.decide(shape, given, sources, endsAt);
      restsOn.push(...decision.restsOn);
      provisional ||= decision.provisional;
      for (const change of decision.changes) notes.push(`optimise: ${shape.fillText(change)}`);
      if (decision.contradiction === undefined)
        return decision.body ? { ...match, body: shape.fillBody(decision.body) } : match;
      warnings.push(shape.fillText(decision.contradiction));
      return { kind: 'values', variables: match.variables, rows: [] };
    });
    return { algebra, warnings, notes, restsOn, provisional };
  }

  private decide(shape: Shape, given: readonly Variable[], sources: Sources, endsAt: number): ForShape {
    let known = this.byShape.get(shape.key);
    if (!known) this.byShape.set(shape.key, (known = { decisions: new Decisions(), attempts: 0 }));
    const found = known.decisions.find(sources);
    if (found) return found;
    const costModel = new QueryCostModel(sources, this.integrity);
    const leftMs = endsAt - performance.now();
    const optimisation = optimise(shape.match, given, this.integrity, costModel, leftMs);
    // What little the query's earlier matches have left of the budget is no fair attempt.
    if (!optimisation.finished && leftMs > this.budgetMs / 2) known.attempts++;
    const provisional = !optimisation.finished && known.attempts < MAX_ATTEMPTS;
    return known.decisions.keep({ ...optimisation, restsOn: [...costModel.consulted.values()], provisional }, sources);
  }
}
