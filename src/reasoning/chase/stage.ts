import type { Expression, Rule } from '../../logic/index.js';
import { computedVariable, type Component } from '../analysis/index.js';
import {
  CompiledRule,
  type Effort,
  type Encoding,
  type OnMatch,
  type Stage,
  type Tables,
  type Work,
} from '../tables/index.js';
import { Aggregator } from './aggregator.js';
import { Repair } from './repair.js';

/** What it costs to compile one atom of a rule. */
const ATOM_FUEL = 100;

/** One component of the rules, compiled. */
export class ChaseStage implements Stage {
  /** Its own, and those of its helpers. */
  rules: readonly CompiledRule[];
  /** Later stages of plain rules that run along, since what they conclude may spare this one an invention. */
  helpers: readonly ChaseStage[] = [];
  /** Whether more atoms below it can mean fewer in it. */
  readonly negates: boolean;
  readonly equates: boolean;
  /** Whether it computes terms in a way that leaves no trace of the merges which they rest on. */
  readonly hidesMerges: boolean;
  readonly ends: boolean;
  /** The epoch in which it first came to rest. */
  readyAt: number = Infinity;
  private repairsOnce: readonly Repair[] | undefined;

  private constructor(
    { rules, chase }: Component,
    private readonly own: readonly CompiledRule[],
    readonly oracles: readonly Aggregator[],
  ) {
    this.rules = own;
    this.ends = chase.ends;
    this.negates = oracles.length > 0 || rules.some(({ body }) => body.negated.length > 0);
    this.equates = rules.some(({ equalities }) => equalities.length > 0);
    this.hidesMerges = rules.some(({ body }: Rule) =>
      this.equates ? computedVariable(body) !== undefined : body.conditions.some(makesName),
    );
  }

  static async compile(component: Component, encoding: Encoding, tables: Tables, effort: Effort): Promise<ChaseStage> {
    const [compiled, aggregators]: [CompiledRule[], Aggregator[]] = [[], []];
    for (const rule of component.rules) {
      if (rule.aggregation) aggregators.push(new Aggregator(rule, tables));
      else compiled.push(new CompiledRule(encoding.clause(rule), tables));
      if ((tables.meter.fuel -= (rule.head.length + rule.body.atoms.length) * ATOM_FUEL) < 0)
        await tables.meter.pause(effort);
    }
    return new ChaseStage(component, compiled, aggregators);
  }

  /** Such a test may have changed for any match, and not only for those of changed rows. */
  get testsMovedConstant(): boolean {
    return (
      !this.equates &&
      this.own.some(({ body, registers }) => body.negated.length + body.conditions.length > 0 && registers.isStale)
    );
  }

  private get repairs(): readonly Repair[] {
    return (this.repairsOnce ??= this.own.map((rule) => new Repair(rule, this.equates)));
  }

  enlist(helpers: readonly ChaseStage[]): void {
    this.helpers = [...new Set([...this.helpers, ...helpers])];
    this.rules = [...this.own, ...this.helpers.flatMap((helper) => helper.own)];
  }

  hasOverdeletions(): boolean {
    return this.repairs.some((repair) => repair.hasDoubts());
  }

  skipDoubts(): void {
    for (const repair of this.repairs) repair.skipDoubts();
  }

  *overdelete(onMatch?: OnMatch): Work {
    for (const repair of this.repairs) yield* repair.overdelete(onMatch);
  }

  *rederive(): Work {
    for (const repair of this.repairs) yield* repair.rederive();
  }
}

function makesName(expression: Expression): boolean {
  return typeof expression !== 'string' && (expression.operator === 'iri' || expression.args.some(makesName));
}
