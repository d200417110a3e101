import { allAtoms, isVariable, makeAtom, predicateOf, type Place, type Predicate } from '../../../logic/index.js';
import { SELF, labelOf, relationsOf, type Model } from './model.js';

export interface PredicateUse {
  readonly predicate: Predicate;
  readonly place: Place;
}

export interface JoinedColumn {
  readonly predicate: Predicate;
  readonly position: number;
}

/** Two columns that a field joins, which should hold the same kind of term. */
export interface Join {
  readonly label: string;
  readonly left: JoinedColumn;
  readonly right: JoinedColumn;
}

/** Each predicate that the schema names, with the place where it does. */
export function predicatesOf({ types }: Model): PredicateUse[] {
  return types.flatMap((type) => [
    { predicate: { name: type.predicate, arity: 1 }, place: type.place },
    ...relationsOf(type).flatMap((field) => {
      const { atoms } = field.body;
      // A link's last atom is its target's class, which is named elsewhere.
      const written = allAtoms({ ...field.body, atoms: field.kind === 'link' ? atoms.slice(0, -1) : atoms });
      return written.map((atom) => ({ predicate: predicateOf(atom), place: field.place }));
    }),
  ]);
}

export function joinsOf({ types }: Model): Join[] {
  return types.flatMap(relationsOf).flatMap((field) => {
    const firstUse = new Map<string, JoinedColumn>();
    const joins: Join[] = [];
    for (const atom of [makeAtom(field.owner.predicate, [SELF]), ...field.body.atoms]) {
      atom.terms.forEach((term, position) => {
        if (!isVariable(term)) return;
        const column = { predicate: predicateOf(atom), position };
        const left = firstUse.get(term);
        if (left) joins.push({ label: labelOf(field), left, right: column });
        else firstUse.set(term, column);
      });
    }
    return joins;
  });
}
