import {
  boundVariables,
  variablesOf,
  type Atom,
  type Body,
  type Expression,
  type Variable,
} from '../../logic/index.js';
import {
  Search,
  type CompiledRule,
  type OnMatch,
  type RegisterAtom,
  type Registers,
  type Work,
} from '../tables/index.js';

/**
 * One rule's part in delete-and-rederive (Gupta, Mumick and Subrahmanian, 1993). `overdelete` retracts whatever may
 * have lost its support, and `rederive` concludes again what still has one.
 */
export class Repair {
  private readonly doubts: readonly Trigger[];
  private readonly revivals: readonly Trigger[];

  /** `feedsMerges` is for a rule that runs while terms are being merged. */
  constructor(
    private readonly rule: CompiledRule,
    feedsMerges: boolean,
  ) {
    const { registers, body, pieces, needed } = rule;
    // A test such as `X != Y` may have held before a merge, and fail of the rows as they are since.
    const conditions = feedsMerges ? body.conditions.filter(isIdentity) : body.conditions;
    const positive = { atoms: body.atoms, negated: [], conditions };
    const negated = body.negated.flat();
    this.doubts = [
      ...body.atoms.map((atom) => new Trigger(registers, atom, 'retracted', positive, needed)),
      ...negated.map((atom) => new Trigger(registers, atom, 'born', positive, needed)),
    ];
    // A head atom counts even if the rule did not make it: it may be the witness that kept the rule from inventing.
    this.revivals = [
      ...pieces.flatMap(({ atoms, frontier }) =>
        atoms.map((atom) => new Trigger(registers, atom, 'retracted', body, frontier)),
      ),
      ...negated.map((atom) => new Trigger(registers, atom, 'retracted', body, needed)),
    ];
  }

  hasDoubts(): boolean {
    return this.doubts.some((trigger) => trigger.isPending());
  }

  /** By default it retracts what each match that is gone had concluded. */
  *overdelete(onMatch: OnMatch = this.rule.retract): Work {
    for (const trigger of this.doubts) if (trigger.isPending()) yield* trigger.fire('before', onMatch);
  }

  /** Passes over the rows that have been retracted so far. */
  skipDoubts(): void {
    for (const trigger of this.doubts) trigger.skip();
  }

  *rederive(): Work {
    this.rule.followMerges();
    for (const trigger of this.revivals) if (trigger.isPending()) yield* trigger.fire('now', this.rule.conclude);
  }
}

function isIdentity(condition: Expression): boolean {
  return typeof condition !== 'string' && condition.operator === 'same';
}

/** Finds the matches of a body that agree with a row which this epoch has retracted, or added, for an atom. */
class Trigger {
  private readonly pattern: RegisterAtom;
  private search: Search | undefined;
  private epoch: number = 0;
  private next: number = 0;

  constructor(
    private readonly registers: Registers,
    private readonly atom: Atom,
    private readonly rows: 'retracted' | 'born',
    private readonly body: Body,
    private readonly needed: readonly Variable[],
  ) {
    this.pattern = registers.pattern(atom);
  }

  isPending(): boolean {
    const { relation } = this.pattern;
    const { epoch } = this.registers.tables;
    if (this.epoch !== epoch) [this.epoch, this.next] = [epoch, this.rows === 'born' ? relation.sizeAt(epoch - 1) : 0];
    return this.next < (this.rows === 'born' ? relation.size : relation.retracted.length);
  }

  skip(): void {
    while (this.isPending()) this.next++;
  }

  *fire(state: 'before' | 'now', onMatch: OnMatch): Work {
    const { registers, pattern, body, epoch } = this;
    const bound = boundVariables(body);
    const variables = variablesOf([this.atom]);
    const given = variables.filter((variable) => bound.has(variable));
    const slots = registers.slotsOf(given);
    const search = (this.search ??= new Search(registers, body, given, this.needed));
    if (state === 'before')
      for (const goal of search.goals) [goal.epoch, goal.to] = [epoch - 1, goal.relation.sizeAt(epoch - 1)];
    const tried = given.length < variables.length ? new Set<string>() : undefined;
    while (this.isPending()) {
      const row = this.rows === 'born' ? this.next++ : pattern.relation.retracted[this.next++]!;
      if (--registers.tables.meter.fuel < 0) yield;
      if (!registers.bind(pattern, row)) continue;
      if (tried && tried.size === tried.add(slots.map((slot) => registers.values[slot]).join()).size) continue;
      for (const join = search.join().start(); !join.run(onMatch);) yield;
    }
  }
}
