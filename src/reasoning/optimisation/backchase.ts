import { atomText, type Variable } from '../../logic/index.js';
import type { Fact, Work } from '../expansion/index.js';
import type { QueryCostModel } from './cost-model.js';
import type { Proof, UniversalPlan } from './universal-plan.js';

/** The search gives up after this many tries in a row that find nothing cheaper. */
const PATIENCE = 60;
/**
 * An implied atom stays only if the plan looks this many times dearer without it, as when it is a small list to start
 * from. Estimates are rough, while each atom less is surely a call less.
 */
const TOLERANCE = 4;

/** Atoms that answer the query. */
export interface Plan {
  readonly atoms: readonly Fact[];
  readonly proof: Proof;
  /** Estimated when first read: a query with no alternative is never priced. */
  readonly cost: number;
}

/** A plan to vary: do without one of its atoms, and without those that earlier variations ruled out. */
interface Variation {
  readonly from: Plan;
  readonly without: readonly Fact[];
}

/** Searches the minimal equivalent parts of a universal plan, cheapest first. It may be stopped at any step. */
export class Backchase {
  best: Plan | undefined;
  private own: readonly Fact[] = [];
  private pool: readonly Fact[] = [];
  /** The atoms that every plan is known to need. */
  private essential: Set<Fact> = new Set();

  constructor(
    private readonly universal: UniversalPlan,
    private readonly costModel: QueryCostModel,
    private readonly given: readonly Variable[],
  ) {}

  *search(): Work<void> {
    this.own = this.universal.original();
    this.pool = this.universal.candidates();
    this.essential = this.universal.indispensable();
    let start = yield* this.planOf(this.own);
    if (
      this.pool.length > this.own.length &&
      start &&
      !this.costModel.canRun(this.universal.bodyOf(this.own), this.given)
    ) {
      this.pool = yield* this.executable();
      start = yield* this.planOf(this.pool);
    }
    if (!start) return;
    const first = yield* this.minimise(start);
    if (this.pool.length === first.atoms.length) return;
    const variations: Variation[] = first.atoms.map((atom) => ({ from: first, without: [atom] }));
    const seen = new Set([keyOf(first.atoms)]);
    for (let idle = 0, next; idle < PATIENCE && (next = variations.shift()); idle++) {
      const { from, without } = next;
      if (without.some((atom) => this.essential.has(atom))) continue;
      const plan = yield* this.vary(next);
      if (!plan && without.length === 1) this.essential.add(without[0]!);
      if (!plan || seen.has(keyOf(plan.atoms))) continue;
      seen.add(keyOf(plan.atoms));
      if (plan.cost < from.cost && plan === this.best) idle = 0;
      for (const atom of plan.atoms) variations.push({ from: plan, without: [...without, atom] });
      variations.sort((a, b) => a.from.cost - b.from.cost || 0);
    }
  }

  private *vary({ from, without }: Variation): Work<Plan | undefined> {
    const kept = from.atoms.filter((atom) => !without.includes(atom));
    for (;;) {
      const others = this.pool.filter((atom) => !without.includes(atom) && !kept.includes(atom));
      const proof = yield* this.universal.prove([...kept, ...others]);
      if (!proof) return undefined;
      // Asking only about the atoms of a real alternative keeps a cached decision from resting on all the others.
      const barred = proof.used.filter((atom) => !this.mayRead(atom));
      if (barred.length === 0) return yield* this.minimise(this.priced([...new Set([...kept, ...proof.used])], proof));
      this.pool = this.pool.filter((atom) => !barred.includes(atom));
    }
  }

  private mayRead(atom: Fact): boolean {
    return this.own.includes(atom) || this.costModel.offers(this.universal.readable(atom));
  }

  /** Drops each atom that the others imply, unless an access pattern or the cost needs it. */
  private *minimise(start: Plan): Work<Plan> {
    this.offer(start);
    // Pricing takes longer than proving, and half a chain may be dearer than all or none of it. So first try without all.
    let least = start;
    for (const atom of start.atoms) least = (yield* this.without(least, atom)) ?? least;
    if (least === start || this.replaces(start, least)) return least;
    let plan = start;
    for (const atom of start.atoms) {
      const smaller = yield* this.without(plan, atom);
      if (smaller && this.replaces(plan, smaller)) plan = smaller;
    }
    return plan;
  }

  private *without(plan: Plan, atom: Fact): Work<Plan | undefined> {
    return this.essential.has(atom) ? undefined : yield* this.planOf(plan.atoms.filter((other) => other !== atom));
  }

  /** Takes the smaller plan in place of the other, unless it is far dearer. */
  private replaces(plan: Plan, smaller: Plan): boolean {
    if (smaller.cost > plan.cost * TOLERANCE) return false;
    if (this.best === plan) this.best = smaller;
    else this.offer(smaller);
    return true;
  }

  private offer(plan: Plan): void {
    const { best } = this;
    // Putting back an atom that was dropped within the tolerance would undo the saving of a call.
    if (!best || (!best.atoms.every((atom) => plan.atoms.includes(atom)) && plan.cost < best.cost)) this.best = plan;
  }

  /** The atoms that can be read in some order, each with the positions bound that it requires. */
  private *executable(): Work<Fact[]> {
    const pool = this.pool.filter((atom) => this.mayRead(atom));
    const reached: Fact[] = [];
    for (let before = -1; before < reached.length;) {
      before = reached.length;
      for (const atom of pool) {
        yield;
        if (reached.includes(atom)) continue;
        if (this.costModel.cost(this.universal.partOf([...reached, atom]), this.given) < Infinity) reached.push(atom);
      }
    }
    // Minimising drops from the front, so what is reached last, and is dearest to reach, goes first.
    return reached.reverse();
  }

  private *planOf(atoms: readonly Fact[]): Work<Plan | undefined> {
    yield;
    const proof = yield* this.universal.prove(atoms);
    return proof && this.priced(atoms, proof);
  }

  private priced(atoms: readonly Fact[], proof: Proof): Plan {
    const estimate = (): number => this.costModel.cost(this.universal.bodyOf(atoms), this.given);
    let cost: number | undefined;
    return {
      atoms,
      proof,
      get cost(): number {
        return (cost ??= estimate());
      },
    };
  }
}

function keyOf(atoms: readonly Fact[]): string {
  return atoms.map(atomText).sort().join();
}
