import type { Atom, Expression, Term } from '../../logic/index.js';
import { binder, inAtom, inExpression } from '../prepared/shape.js';
import type { PlanStep } from './plan.js';

/** A step of a plan with parameters, for these values. */
export function bindStep(step: PlanStep, values: readonly Term[]): PlanStep {
  if (!values.length) return step;
  const replace = binder(values);
  const atom = (one: Atom): Atom => inAtom(one, replace);
  const expression = (one: Expression): Expression => inExpression(one, replace);
  switch (step.kind) {
    case 'atom':
      return { ...step, atom: atom(step.atom), template: step.atom };
    case 'test':
      return { ...step, condition: expression(step.condition) };
    case 'assign':
      return { ...step, options: step.options.map(expression) };
    case 'native': {
      const fallback = step.fallback.map((inner) => bindStep(inner, values));
      return { ...step, atoms: step.atoms.map(atom), conditions: step.conditions.map(expression), fallback };
    }
    default:
      return { ...step, atoms: step.atoms.map(atom) };
  }
}
