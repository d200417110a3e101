import type { CompiledRule } from './compiled-rule.js';
import type { Effort, Work } from './meter.js';
import type { Oracle } from './oracle.js';
import type { Tables } from './tables.js';

/** Rounds after which the oracles get a turn, even if the rules have not come to rest. */
const PATIENCE = 256;

/** What it costs to plan and start the join of a rule. */
const RULE_FUEL = 100;

/** Rules, and the oracles that fill the relations which they ask for. */
export interface Stage {
  readonly rules: readonly CompiledRule[];
  readonly oracles: readonly Pick<Oracle, 'isPending' | 'answer'>[];
}

export function hasWork({ rules, oracles }: Stage): boolean {
  return rules.some((rule) => rule.isPending()) || oracles.some((oracle) => oracle.isPending());
}

/** Runs the stage until nothing new follows. After an interruption it can be called again. */
export async function saturate(stage: Stage, tables: Tables, effort: Effort): Promise<void> {
  while (tables.equality.isPending || hasWork(stage)) {
    await tables.meter.drive(rounds(stage.rules, tables), effort);
    const asked = stage.oracles.filter((oracle) => oracle.isPending());
    // None may still be running when an error comes out.
    for (const outcome of await Promise.allSettled(asked.map((oracle) => oracle.answer(effort))))
      if (outcome.status === 'rejected') throw outcome.reason;
  }
}

/** Rules that invent terms wait until the others are at rest, which spares the restricted chase needless unknowns. */
function* rounds(rules: readonly CompiledRule[], { equality, meter }: Tables): Work {
  if (equality.isPending) yield* equality.apply();
  for (let round = 0, inventing = false; inventing || round < PATIENCE; round++) {
    let applied = false;
    for (const rule of rules) {
      if (rule.invents !== inventing || !rule.isPending()) continue;
      applied = true;
      yield* rule.apply();
      if ((meter.fuel -= RULE_FUEL) < 0) yield;
      if (equality.isPending) yield* equality.apply();
    }
    if ((meter.fuel -= rules.length) < 0) yield;
    if (inventing && !applied) return;
    inventing = !applied;
  }
}
