import { call, type Atom, type Expression, type Term, type Variable } from '../../logic/index.js';
import { classAtom, propertyAtom, type ClassExpression } from './class-expression.js';
import { datatypeTests } from './datatypes.js';
import { Inexpressible } from './graph.js';

/** Unions inside an intersection multiply. */
const MAX_CASES = 10_000;

/** One conjunction under which a term is in a class. */
export interface Premise {
  readonly atoms: readonly Atom[];
  readonly conditions: readonly Expression[];
}

export const ALWAYS: Premise = { atoms: [], conditions: [] };

export function premiseOf(...atoms: Atom[]): Premise {
  return { atoms, conditions: [] };
}

export function both(a: Premise, b: Premise): Premise {
  return { atoms: [...a.atoms, ...b.atoms], conditions: [...a.conditions, ...b.conditions] };
}

/** Each way to take one case of `a` and one of `b`. */
export function combinations(a: readonly Premise[], b: readonly Premise[]): Premise[] {
  if (a.length * b.length > MAX_CASES) throw new Inexpressible(`its unions multiply to more than ${MAX_CASES} rules`);
  return a.flatMap((first) => b.map((second) => both(first, second)));
}

/** Turns class expressions into rule bodies: a term is in the class if any of its cases holds. */
export class Premises {
  private variables = 0;

  /** `omit` hears of each part that gives no case, although it may hold. */
  constructor(private readonly omit: (reason: string) => void) {}

  fresh(): Variable {
    return `Y${++this.variables}`;
  }

  cases(expression: ClassExpression, term: Term): Premise[] {
    try {
      return this.casesOrThrow(expression, term);
    } catch (error) {
      if (!(error instanceof Inexpressible)) throw error;
      this.omit(error.message);
      return [];
    }
  }

  private casesOrThrow(expression: ClassExpression, term: Term): Premise[] {
    switch (expression.kind) {
      case 'class':
        return [premiseOf(classAtom(expression.name, term))];
      case 'datatype':
        return [{ atoms: [], conditions: datatypeTests(expression.name, expression.facets, term) }];
      case 'individual':
        return [{ atoms: [], conditions: [call('same', term, expression.term)] }];
      case 'self':
        return [premiseOf(propertyAtom(expression.property, term, term))];
      case 'or':
        return expression.parts.flatMap((part) => this.cases(part, term));
      case 'and':
        return expression.parts.map((part) => this.cases(part, term)).reduce(combinations, [ALWAYS]);
      case 'min': {
        if (expression.count === 0) return [ALWAYS];
        if (expression.count > 1) throw new Inexpressible('a rule cannot count values');
        const value = this.fresh();
        return combinations(
          [premiseOf(propertyAtom(expression.property, term, value))],
          this.cases(expression.of, value),
        );
      }
      default:
        throw new Inexpressible(`"${expression.kind}" cannot be a rule's premise, since more facts may exist`);
    }
  }
}
