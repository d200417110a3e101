import {
  assignmentOf,
  expressionVariables,
  isVariable,
  variablesOf,
  type Atom,
  type Expression,
  type Variable,
} from '../../logic/index.js';
import { isInstant } from '../expressions/index.js';
import type { Progress } from './estimate.js';
import type { PlanStep } from './plan.js';

/** The conditions and negations that a plan has not placed yet. */
export interface Tests {
  readonly conditions: readonly Expression[];
  readonly negated: readonly (readonly Atom[])[];
}

/** The share of rows that a condition is taken to keep. */
const SELECTIVITY = 0.3;
const TEST_COST = 0.15;

/** Places each test as soon as its variables are bound. `eventually` holds all the variables that the body will bind. */
export function placeTests(
  tests: Tests,
  before: Progress,
  eventually: ReadonlySet<Variable>,
): { steps: PlanStep[]; left: Tests; after: Progress } {
  const steps: PlanStep[] = [];
  if (!tests.conditions.length && !tests.negated.length) return { steps, left: tests, after: before };
  const bound = new Set(before.bound);
  let { rows, cost } = before;
  let { conditions } = tests;
  for (let placed = -1; placed < steps.length;) {
    placed = steps.length;
    conditions = conditions.filter((condition) => {
      const step = stepFor(condition, bound);
      if (!step) return true;
      steps.push(step);
      cost += rows * TEST_COST;
      rows *= step.kind === 'assign' ? step.options.length : SELECTIVITY;
      if (step.kind === 'assign') bound.add(step.variable);
      return false;
    });
  }
  const negated = tests.negated.filter((atoms) => {
    if (variablesOf(atoms).some((variable) => eventually.has(variable) && !bound.has(variable))) return true;
    steps.push({ kind: 'absent', atoms });
    return false;
  });
  return {
    steps,
    left: { conditions, negated },
    after: { bound, rows, cost, guessed: before.guessed || steps.length > 0 },
  };
}

function stepFor(condition: Expression, bound: ReadonlySet<Variable>): PlanStep | undefined {
  if (expressionVariables(condition).every((variable) => bound.has(variable))) return { kind: 'test', condition };
  const assignment = assignmentOf(condition, bound);
  if (assignment) return { kind: 'assign', variable: assignment[0], options: [assignment[1]] };
  if (typeof condition === 'string' || condition.operator !== 'in') return undefined;
  // A list of constants gives its variable's values, so the stores are asked for those alone.
  const [variable, ...options] = condition.args;
  const listed = options.every((option) => typeof option === 'string' && !isVariable(option) && !isInstant(option));
  return listed && typeof variable === 'string'
    ? { kind: 'assign', variable, options: [...new Set(options)] }
    : undefined;
}
