import {
  assignmentOf,
  bodyOf,
  boundVariables,
  expressionVariables,
  variablesOf,
  type Atom,
  type Body,
  type Variable,
} from '../../logic/index.js';
import { compileAssignment, compileTest } from './conditions.js';
import { Goal, NestedLoopJoin, RowStep, TestStep, type Step } from './join.js';
import type { Registers } from './registers.js';

/** A search that is asked again and again is planned anew each time that the count has grown by this factor. */
const REPLAN_FACTOR = 64;

/** The matches of a body, given some of its variables. It keeps a join order for each rough size of its goals. */
export class Search {
  readonly goals: readonly Goal[];
  private readonly joins: { readonly sizes: number; readonly join: NestedLoopJoin }[] = [];
  private usual: NestedLoopJoin | undefined;
  private asked: number = 0;
  private replanAt: number = 0;

  /** Matches that agree on the `needed` variables may be left out. */
  constructor(
    private readonly registers: Registers,
    private readonly body: Body,
    private readonly given: readonly Variable[],
    private readonly needed: readonly Variable[],
  ) {
    this.goals = body.atoms.map((atom) => new Goal(registers.pattern(atom)));
  }

  join(): NestedLoopJoin {
    let sizes = 0;
    if (this.goals.length > 1) for (const goal of this.goals) sizes = (sizes * 17 + (Math.clz32(goal.size) >> 1)) | 0;
    for (const known of this.joins) if (known.sizes === sizes) return known.join;
    this.joins.unshift({ sizes, join: this.plan() });
    return this.joins[0]!.join;
  }

  /** Undefined when the fuel ran out first. It goes on from there if it is called again with `isResumed`. */
  hasMatch(isResumed: boolean): boolean | undefined {
    if (isResumed) return this.usual!.findFirst();
    if (this.asked++ === this.replanAt) {
      this.usual = this.join();
      this.replanAt = this.asked * REPLAN_FACTOR;
    }
    return this.usual!.start().findFirst();
  }

  /** Greedy: next comes the goal that is likely to have the fewest rows, and each test as soon as it can run. */
  private plan(): NestedLoopJoin {
    const { registers, body, goals } = this;
    const bound = registers.constants.concat(registers.slotsOf(this.given));
    const needed = registers.slotsOf(this.needed);
    const hasTests = body.conditions.length > 0 || body.negated.length > 0;
    const tests = hasTests ? new PendingTests(registers, body, new Set(this.given)) : undefined;
    const left = goals.slice();
    const steps: Step[] = [];
    let resumeAt = -1;
    for (;;) {
      if (tests?.placeIn(steps)) bound.push(...registers.slotsOf([...tests.known]));
      if (!left.length) break;
      let [best, fewest] = [0, Infinity];
      for (let i = 0; i < left.length && left.length > 1; i++) {
        const rows = this.estimate(left[i]!, bound);
        if (rows < fewest) [best, fewest] = [i, rows];
      }
      const goal = left.splice(best, 1)[0]!;
      const fresh = goal.slots.filter((slot) => !bound.includes(slot));
      const shown = fresh.some((slot) => needed.includes(slot) || tests?.uses(slot));
      const joined = fresh.some((slot) => left.some((other) => other.slots.includes(slot)));
      if (shown) resumeAt = steps.length;
      steps.push(new RowStep(goal, registers.values, bound, !shown && !joined));
      bound.push(...fresh);
      if (tests) for (const variable of variablesOf([body.atoms[goals.indexOf(goal)]!])) tests.known.add(variable);
    }
    if (!steps.length) steps.push(new TestStep(() => true));
    return new NestedLoopJoin(steps, resumeAt, registers.tables.meter);
  }

  private estimate({ relation, slots, size }: Goal, bound: readonly number[]): number {
    const { constants, values } = this.registers;
    const [keyed, fixed]: [number[], number[]] = [[], []];
    for (let position = 0; position < slots.length; position++) {
      if (bound.includes(slots[position]!)) keyed.push(position);
      if (constants.includes(slots[position]!)) fixed.push(position);
    }
    if (keyed.length === slots.length) return Math.min(size, 0.5);
    const fixedSlots = fixed.map((position) => slots[position]!);
    const fitting = fixed.length ? Math.min(size, relation.index(fixed).count(values, fixedSlots)) : size;
    if (keyed.length === fixed.length) return fitting;
    const freeShare = (slots.length - keyed.length) / (slots.length - fixed.length);
    return Math.min(fitting, relation.rowsPerKey(keyed) ?? fitting ** (freeShare / 2));
  }
}

/** The conditions and negations of a body that are not yet in its plan. */
class PendingTests {
  private conditions: Body['conditions'];
  private negated: { atoms: readonly Atom[]; shared: Variable[] }[];

  /** `known` grows as the plan does. */
  constructor(
    private readonly registers: Registers,
    body: Body,
    readonly known: Set<Variable>,
  ) {
    this.conditions = body.conditions;
    this.negated = body.negated.map((atoms) => ({ atoms, shared: sharedVariables(atoms, body, known) }));
  }

  uses(slot: number): boolean {
    const variables = [
      ...this.conditions.flatMap(expressionVariables),
      ...this.negated.flatMap(({ shared }) => shared),
    ];
    return this.registers.slotsOf(variables).includes(slot);
  }

  /** Appends the tests that can run now, and tells whether one of them binds a variable. */
  placeIn(steps: Step[]): boolean {
    const { registers, known } = this;
    const before = known.size;
    for (let size = -1; size !== known.size;) {
      size = known.size;
      this.conditions = this.conditions.filter((condition) => {
        const assignment = assignmentOf(condition, known);
        if (assignment) {
          steps.push(new TestStep(compileAssignment(registers.slotOf(assignment[0]), assignment[1], registers)));
          known.add(assignment[0]);
        } else if (expressionVariables(condition).every((variable) => known.has(variable))) {
          steps.push(new TestStep(compileTest(condition, registers)));
        } else return true;
        return false;
      });
    }
    this.negated = this.negated.filter(({ atoms, shared }) => {
      if (!shared.every((variable) => known.has(variable))) return true;
      const search = new Search(registers, bodyOf(atoms), shared, []);
      const slots = registers.slotsOf(shared);
      const isAbsent = (isResumed: boolean): boolean | undefined => {
        if (!slots.every((slot) => registers.values[slot]! > 0)) return false;
        const found = search.hasMatch(isResumed);
        return found === undefined ? undefined : !found;
      };
      steps.push(new TestStep(isAbsent));
      return false;
    });
    return known.size > before;
  }
}

/**
 * The variables of a negated conjunction that the rest of the body binds. An invented unknown may stand for anything,
 * so the negation holds only where none of these is one. That keeps answers independent of the order of the chase.
 */
export function sharedVariables(negated: readonly Atom[], body: Body, given: Iterable<Variable> = []): Variable[] {
  const bound = boundVariables(body, given);
  return variablesOf(negated).filter((variable) => bound.has(variable));
}
