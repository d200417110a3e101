import { isVariable, predicateKey, type Predicate, type Term, type Theory } from '../../logic/index.js';
import { generalAtom } from '../../reasoning/index.js';
import type { RoleContext } from '../role-context.js';
import { fits, overlap, shapesAt, type ColumnShapes, type Shape } from './view-shapes.js';

/** Which columns can hold members of a class, as far as templates and declared dependencies tell. */
export class Exposure {
  /** Whether rules may make two terms one, so that any term may be a member. */
  readonly equates: boolean;
  private readonly inclusions: Set<string> = new Set();
  private readonly memberShapes: Map<Term, readonly Shape[]> = new Map();

  /** `whole` is the context of those who see everything. */
  constructor(
    readonly shapes: ColumnShapes,
    private readonly whole: RoleContext,
    dependencies: Theory,
  ) {
    this.equates = whole.theory.rules.some(({ equalities }) => equalities.length > 0);
    for (const { head, body } of dependencies.rules) {
      const [atom, ...others] = body.atoms;
      if (!atom || others.length || body.negated.length || body.conditions.length) continue;
      if (new Set(atom.terms.filter(isVariable)).size < atom.terms.length) continue;
      for (const { predicate, terms } of head)
        if (terms.length === 1)
          this.inclusions.add(`${predicateKey(atom)} ${atom.terms.indexOf(terms[0]!)} ${predicate}`);
    }
  }

  /** Whether rules conclude atoms of the predicate. */
  isDerived(predicate: Predicate): boolean {
    return this.equates || this.whole.isDerived([generalAtom(predicate)]);
  }

  mayBeMember(term: Term, type: Term): boolean {
    return this.shapesOf(type).some((shape) => fits(term, shape));
  }

  /** Whether the members' IRIs have a start of their own. */
  marksOut(type: Term): boolean {
    return this.shapesOf(type).every((shape) => typeof shape === 'object' && shape.start !== '');
  }

  /** Whether a stated atom may have a member at the position. */
  mayHold(predicate: Predicate, position: number, type: Term): boolean {
    const members = this.shapesOf(type);
    return shapesAt(this.shapes, predicate, position).some((shape) => members.some((other) => overlap(shape, other)));
  }

  /** Whether it always has. If a dependency is wrong about that, callers see too little and never too much. */
  holdsOnly(predicate: Predicate, position: number, type: Term): boolean {
    if (predicate.arity === 1 && predicate.name === type) return true;
    return this.inclusions.has(`${predicateKey(predicate)} ${position} ${type}`);
  }

  private shapesOf(type: Term): readonly Shape[] {
    let shapes = this.memberShapes.get(type);
    if (shapes) return shapes;
    const predicate = { name: type, arity: 1 };
    this.memberShapes.set(type, (shapes = this.isDerived(predicate) ? ['any'] : shapesAt(this.shapes, predicate, 0)));
    return shapes;
  }
}
