import type { Component } from '../analysis/index.js';
import { CompiledRule, type Encoding, type Oracle, type Stage, type Tables, type Work } from '../tables/index.js';
import { Repair } from './repair.js';

/** One component of the rules, compiled. */
export class ChaseStage implements Stage {
  readonly rules: readonly CompiledRule[];
  readonly oracles: readonly Oracle[] = [];
  readonly negates: boolean;
  readonly ends: boolean;
  /** The epoch in which it first came to rest. */
  readyAt: number = Infinity;
  private repairsOnce: readonly Repair[] | undefined;

  constructor({ rules, chase }: Component, encoding: Encoding, tables: Tables) {
    this.rules = rules.map((rule) => new CompiledRule(encoding.clause(rule), tables));
    this.ends = chase.ends;
    this.negates = rules.some(({ body }) => body.negated.length > 0);
  }

  private get repairs(): readonly Repair[] {
    return (this.repairsOnce ??= this.rules.map((rule) => new Repair(rule)));
  }

  hasOverdeletions(): boolean {
    return this.repairs.some((repair) => repair.hasDoubts());
  }

  *overdelete(): Work {
    while (this.hasOverdeletions()) for (const repair of this.repairs) yield* repair.overdelete();
  }

  *rederive(): Work {
    for (const repair of this.repairs) yield* repair.rederive();
  }
}
