import type { Atom, Rule, Term } from '../../../logic/index.js';
import { keysAt } from '../../../store/view/index.js';
import type { SqlView } from './sql-view.js';

interface Part {
  readonly atom: Atom;
  readonly view: SqlView;
}

/**
 * Whether the rule holds whatever the tables contain: its body reads one row, by keys that the database enforces,
 * and it concludes only what that row spells. `viewOf` gives undefined for an atom that is no view.
 */
export function holdsByDefinition(rule: Rule, viewOf: (atom: Atom) => SqlView | undefined): boolean {
  const { atoms, negated, conditions } = rule.body;
  if (negated.length || conditions.length || !atoms.length) return false;
  const table = viewOf(atoms[0]!)?.relation;
  if (!table?.table || ![...atoms, ...rule.head].every((atom) => viewOf(atom)?.relation === table)) return false;
  const [body, head] = [atoms, rule.head].map((some) => some.map((atom) => ({ atom, view: viewOf(atom)! }))) as [
    Part[],
    Part[],
  ];
  if (!readsOneRow(body)) return false;
  const places = body.flatMap(placesOf);
  const spells = (term: Term, source: string): boolean => places.some((p) => p.term === term && p.source === source);
  const showsTheRow = ({ view: { condition } }: Part): boolean =>
    !condition || body.some(({ view }) => view.condition === condition);
  return (
    rule.equalities.every(([a, b]) => places.some(({ term, source }) => term === a && spells(b, source))) &&
    head.every((part) => showsTheRow(part) && placesOf(part).every(({ term, source }) => spells(term, source)))
  );
}

/** Whether each atom gives a key the terms that an earlier one gives the same columns. */
function readsOneRow([first, ...others]: readonly Part[]): boolean {
  const known = placesOf(first!);
  return others.every((part) => {
    const own = placesOf(part);
    const isShared = (position: number): boolean =>
      known.some(({ term, source }) => term === own[position]!.term && source === own[position]!.source);
    return keysAt(part.view, isShared).length > 0 && known.push(...own) > 0;
  });
}

/** Each term of the atom, with text that tells how a row makes it. */
function placesOf({ atom, view: { view, columns } }: Part): { term: Term; source: string }[] {
  return view.templates.map(({ shape, columns: names }, position) => ({
    term: atom.terms[position]!,
    source: JSON.stringify([shape, names.map((name) => columns.get(name)!.id)]),
  }));
}
