import { LRUCache } from 'lru-cache';
import type { Sources } from '../../federation/index.js';
import { hasCode, predicateOf, type Atom, type Body, type Match, type Term, type Variable } from '../../logic/index.js';
import type { Offer, Reader } from '../../store/index.js';
import { bind, type Shape } from '../prepared/shape.js';
import { readersOf } from '../relation.js';
import type { Method } from '../run.js';
import type { Progress } from './estimate.js';
import { plansFor } from './methods.js';
import type { CostModel, Plan } from './plan.js';

export interface PlanRequest {
  readonly shape: Shape<Body>;
  readonly given: readonly Variable[];
  readonly keys: number;
  readonly method: Method;
  /** Whether the caller may stop early, which rules out reading everything first. */
  readonly partial: boolean;
}

export interface Rescue {
  readonly plan: Plan;
  readonly afterMs: number;
}

/** A run shorter than this (in microseconds) is not worth a second thought, and is mostly noise. */
const WORTH_LEARNING = 1000;
/** A method that has not run yet gets its turn when the best so far took more than this share of its estimate. */
const OPTIMISM = 0.5;
const LEAST_ALLOWANCE_MS = 10;
/** A plan that was given up is taken to need this many times as long as it had. */
const OVERRUN_PENALTY = 8;
const MAX_REPLANS = 3;
const MAX_VARIANTS = 64;
const CACHED_CHARACTERS = 8_000_000;

/** The plans for one request, and what running them has taught. */
export class PlanChoice {
  private plans: readonly Plan[];
  private readonly observed: Map<string, number> = new Map();
  private readonly measured: Map<Plan, number> = new Map();
  private finished: Plan | undefined;
  private replans: number = 0;

  constructor(
    private readonly request: PlanRequest,
    sources: Sources,
  ) {
    this.plans = this.plan(sources);
  }

  get best(): Plan {
    const timed = this.measured.size > 0;
    // The backtrack is planned first, and is the one method that can stop early.
    if (this.request.partial && !timed) return this.plans[0]!;
    const cost = (plan: Plan): number => this.measured.get(plan) ?? plan.cost * (timed ? OPTIMISM : 1);
    return this.plans.reduce((best, plan) => (cost(plan) < cost(best) ? plan : best));
  }

  /** The plan to turn to if this one overruns: the last to finish, or the search, whose cost skew cannot blow up. */
  rescueFor(plan: Plan): Rescue | undefined {
    if (plan.method === 'CSP' && !this.finished) return undefined;
    const other =
      this.finished && this.finished !== plan ? this.finished : this.plans.find(({ method }) => method === 'CSP');
    if (!other || other === plan) return undefined;
    return { plan: other, afterMs: LEAST_ALLOWANCE_MS + (this.measured.get(other) ?? other.cost) / 1000 };
  }

  /** Takes the time after which a plan was given up. */
  overran(plan: Plan, microseconds: number): void {
    this.measured.set(plan, microseconds * OVERRUN_PENALTY);
  }

  /** Takes the time of a whole run, and the rows per key of the steps whose estimate proved far off. */
  learn(plan: Plan, microseconds: number, surprises: ReadonlyMap<string, number>, sources: Sources): void {
    if (microseconds < WORTH_LEARNING && !this.measured.has(plan)) return;
    if (surprises.size && this.replans++ < MAX_REPLANS) {
      for (const [key, rows] of surprises) this.observed.set(key, rows);
      this.plans = this.plan(sources);
      this.measured.clear();
      this.finished = undefined;
    } else if (this.plans.length > 1 && this.plans.includes(plan)) {
      this.finished = plan;
      // Other requests and cold caches only ever add time. A loser's figure fades, so that it is tried again in the end.
      for (const [other, time] of this.measured) if (other !== plan) this.measured.set(other, time * 0.98);
      this.measured.set(plan, Math.min(microseconds, (this.measured.get(plan) ?? Infinity) * 1.1));
    }
  }

  private plan(sources: Sources): Plan[] {
    const { method, shape, given, keys, partial } = this.request;
    const plans = plansFor(
      method,
      shape.template,
      startOf(given, keys),
      costModelOf(sources, this.observed, shape.values),
    );
    return partial && method === 'AUTO' ? plans.filter((plan, i) => !i || plan.method !== 'NATIVE') : plans;
  }
}

/**
 * Keeps the plans of each body by its shape, so that all values of its constants share them. A plan is made anew when
 * a relation doubles, halves, changes hands or changes its price.
 */
export class PlanCache {
  /** The labels of the fields that were seen to have no value for some object, or several. */
  readonly irregular: Set<string> = new Set();
  private readonly byShape: LRUCache<string, Map<string, PlanChoice>> = new LRUCache({
    maxSize: CACHED_CHARACTERS,
    sizeCalculation: (_: Map<string, PlanChoice>, key: string): number => key.length + 1000,
  });

  /** How many shapes have plans. */
  get size(): number {
    return this.byShape.size;
  }

  choose(request: PlanRequest, sources: Sources): PlanChoice {
    const { shape, given, keys, method, partial } = request;
    const key = `${method} ${given.join()} ${Math.clz32(keys) >> 1} ${partial} ${shape.template.atoms.map((atom) => standing(atom, sources)).join()}`;
    let variants = this.byShape.get(shape.key);
    if (!variants || variants.size > MAX_VARIANTS) this.byShape.set(shape.key, (variants = new Map()));
    let choice = variants.get(key);
    if (!choice) variants.set(key, (choice = new PlanChoice(request, sources)));
    return choice;
  }
}

/** The estimated microseconds for a body; Infinity if no order meets its views' access patterns. */
export function estimateCost(body: Body, given: readonly Variable[], sources: Sources): number {
  try {
    return plansFor('BACKTRACK', body, startOf(given, 1), costModelOf(sources, new Map(), []))[0]!.cost;
  } catch (error) {
    if (hasCode(error, 'BAD_INPUT')) return Infinity;
    throw error;
  }
}

function startOf(given: readonly Variable[], keys: number): Progress {
  return { bound: new Set(given), rows: keys, cost: 0, guessed: false };
}

function standing(atom: Atom, sources: Sources): string {
  const predicate = predicateOf(atom);
  let text = '';
  for (const owner of sources.owners(predicate)) {
    const bid = owner.bid(predicate, []);
    text += `${owner.name}:${+!!owner.offer}:${Math.clz32(bid?.rows ?? -1)}:${Math.clz32((bid?.rowCost ?? 0) * 8) >> 1} `;
  }
  return text;
}

function costModelOf(sources: Sources, observed: ReadonlyMap<string, number>, values: readonly Term[]): CostModel {
  const offers = new Map<Match, Map<string, Offer | undefined>>();
  const known = new Map<Atom, readonly Reader[]>();
  return {
    observed,
    offer(owner: Reader, match: Match, given: readonly Variable[]): Offer | undefined {
      const byGiven = offers.get(match) ?? offers.set(match, new Map()).get(match)!;
      if (!byGiven.has(given.join())) {
        const offer = owner.offer!(bind(match, values), given);
        byGiven.set(given.join(), 'declined' in offer ? undefined : offer);
      }
      return byGiven.get(given.join());
    },
    readers(atom: Atom): readonly Reader[] {
      if (!known.has(atom)) known.set(atom, readersOf(predicateOf(atom), sources));
      return known.get(atom)!;
    },
  };
}
