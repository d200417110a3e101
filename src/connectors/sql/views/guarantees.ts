import type { Atom, Rule, Term } from '../../../logic/index.js';
import { groupByRow, type Part } from './join.js';

/**
 * Whether the rule holds whatever the tables contain: its body reads one row, by keys that the database enforces,
 * and it concludes only what that row spells. `partOf` gives undefined for an atom that is no view.
 */
export function holdsByDefinition(rule: Rule, partOf: (atom: Atom) => Part | undefined): boolean {
  const { atoms, negated, conditions } = rule.body;
  const [body, head] = [atoms.map(partOf), rule.head.map(partOf)];
  if (negated.length || conditions.length || !body.every(readsTable) || !head.every(readsTable)) return false;
  if (groupByRow(body).length !== 1) return false;

  const places = body.flatMap(placesOf);
  const spells = (term: Term, source: string): boolean => places.some((p) => p.term === term && p.source === source);
  const showsTheRow = ({ view: { origin } }: Part): boolean =>
    origin!.table.id === body[0]!.view.origin!.table.id &&
    (!origin!.condition || body.some(({ view }) => view.origin!.condition === origin!.condition));
  return (
    rule.equalities.every(([a, b]) => places.some(({ term, source }) => term === a && spells(b, source))) &&
    head.every((part) => showsTheRow(part) && placesOf(part).every(({ term, source }) => spells(term, source)))
  );
}

function readsTable(part: Part | undefined): part is Part {
  return part?.view.origin !== undefined;
}

/** Each term of the atom, with text that tells how a row makes it. */
function placesOf({ atom, view: { view, columns } }: Part): { term: Term; source: string }[] {
  return view.templates.map(({ shape, columns: names }, position) => ({
    term: atom.terms[position]!,
    source: JSON.stringify([shape, names.map((name) => columns.get(name)!.id)]),
  }));
}
