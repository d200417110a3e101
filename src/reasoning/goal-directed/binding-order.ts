import { assignmentOf, isVariable, variablesOf, type Atom, type Body, type Variable } from '../../logic/index.js';

export interface Access {
  /** About how many stated atoms fit one key. Undefined for a view that needs more terms given. */
  rowsPerKey(atom: Atom, bound: readonly number[]): number | undefined;
}

export interface Passed {
  readonly atom: Atom;
  readonly bound: readonly number[];
}

/** The order in which a body's atoms are asked for, each with the positions that the earlier ones bind. */
export function passBindings(
  body: Body,
  given: readonly Variable[],
  isDerived: (atom: Atom) => boolean,
  access: Access,
): Passed[] {
  const known = new Set(given);
  const left = new Set(body.atoms);
  const order: Passed[] = [];
  while (left.size) {
    learnCopies(body, known);
    const options = [...left].map((atom) => ({
      atom,
      bound: atom.terms.flatMap((term, position) => (!isVariable(term) || known.has(term) ? [position] : [])),
    }));
    const ranks = options.length > 1 ? options.map((option) => rankOf(option, isDerived, access)) : [0];
    const best = options[ranks.indexOf(Math.min(...ranks))]!;
    order.push(best);
    left.delete(best.atom);
    for (const variable of variablesOf([best.atom])) known.add(variable);
  }
  return order;
}

/** `X = Y` and `X = a` pass a term on. A computed term is not asked for, since such demands might never end. */
function learnCopies({ conditions }: Body, known: Set<Variable>): void {
  for (const condition of conditions) {
    const assignment = assignmentOf(condition, known);
    if (assignment && typeof assignment[1] === 'string') known.add(assignment[0]);
  }
}

/** Lower is sooner: tests, then atoms that continue from what is known, then those with a constant, then the rest. */
function rankOf({ atom, bound }: Passed, isDerived: (atom: Atom) => boolean, access: Access): number {
  const rows = access.rowsPerKey(atom, bound);
  if (rows === undefined) return Infinity;
  const continues = bound.some((position) => isVariable(atom.terms[position]!));
  const tier = bound.length === atom.terms.length ? 0 : continues ? 1 : bound.length ? 2 : 3;
  return tier * 2 + Number(isDerived(atom)) + rows / (rows + 1);
}
