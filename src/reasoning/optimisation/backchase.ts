import { atomText, type Body } from '../../logic/index.js';
import type { Fact, Work } from '../expansion/index.js';
import type { Proof, UniversalPlan } from './universal-plan.js';

/** The search gives up after this many tries in a row that find nothing cheaper. */
const PATIENCE = 60;

/** Atoms that answer the query. */
export interface Plan {
  readonly atoms: readonly Fact[];
  readonly proof: Proof;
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

  constructor(
    private readonly universal: UniversalPlan,
    private readonly cost: (body: Body) => number,
  ) {}

  *search(): Work<void> {
    let pool = this.universal.candidates();
    let start = yield* this.planOf(this.universal.original());
    if (start?.cost === Infinity) start = yield* this.planOf((pool = yield* this.executable(pool)));
    if (!start) return;
    const first = yield* this.minimise(start);
    if (pool.length === first.atoms.length) return;
    const variations: Variation[] = first.atoms.map((atom) => ({ from: first, without: [atom] }));
    const seen = new Set([keyOf(first.atoms)]);
    const essential = new Set<Fact>();
    for (let idle = 0, next; idle < PATIENCE && (next = variations.shift()); idle++) {
      const { from, without } = next;
      if (without.some((atom) => essential.has(atom))) continue;
      const plan = yield* this.vary(next, pool);
      if (!plan && without.length === 1) essential.add(without[0]!);
      if (!plan || seen.has(keyOf(plan.atoms))) continue;
      seen.add(keyOf(plan.atoms));
      if (plan.cost < from.cost && plan.cost === this.best?.cost) idle = 0;
      for (const atom of plan.atoms) variations.push({ from: plan, without: [...without, atom] });
      variations.sort((a, b) => a.from.cost - b.from.cost || 0);
    }
  }

  private *vary({ from, without }: Variation, pool: readonly Fact[]): Work<Plan | undefined> {
    const kept = from.atoms.filter((atom) => !without.includes(atom));
    const others = pool.filter((atom) => !without.includes(atom) && !kept.includes(atom));
    const proof = yield* this.universal.prove([...kept, ...others]);
    if (!proof) return undefined;
    const atoms = [...new Set([...kept, ...proof.used])];
    return yield* this.minimise(this.priced(atoms, proof));
  }

  /** Drops each atom that the others imply, unless it binds a position that an access pattern requires. */
  private *minimise(plan: Plan): Work<Plan> {
    for (const atom of plan.atoms) {
      this.offer(plan);
      const smaller = yield* this.planOf(plan.atoms.filter((other) => other !== atom));
      if (smaller && (smaller.cost < Infinity || plan.cost === Infinity)) plan = smaller;
    }
    this.offer(plan);
    return plan;
  }

  /** A part of the best plan replaces it whatever the estimates say, since each atom less is a call less. */
  private offer(plan: Plan): void {
    const { best } = this;
    if (plan.cost === Infinity) return;
    if (!best || plan.cost < best.cost || plan.atoms.every((atom) => best.atoms.includes(atom))) this.best = plan;
  }

  /** The atoms that can be read in some order, each with the positions bound that it requires. */
  private *executable(pool: readonly Fact[]): Work<Fact[]> {
    const reached: Fact[] = [];
    for (let before = -1; before < reached.length;) {
      before = reached.length;
      for (const atom of pool) {
        yield;
        if (!reached.includes(atom) && this.cost(this.universal.partOf([...reached, atom])) < Infinity)
          reached.push(atom);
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
    return { atoms, proof, cost: this.cost(this.universal.bodyOf(atoms)) };
  }
}

function keyOf(atoms: readonly Fact[]): string {
  return atoms.map(atomText).sort().join();
}
