import {
  childrenOf,
  isVariable,
  mapChildren,
  predicateKey,
  visibleVariables,
  type Algebra,
  type Atom,
  type Match,
  type Term,
  type Variable,
} from '../../logic/index.js';
import type { Bid, Matches } from '../store.js';
import { gather, rowKey } from '../tuples.js';
import { firstSights } from './read-view.js';
import { areDisjoint, type Template } from './template.js';
import type { View } from './view.js';

/** The views of one predicate together. Undefined if one of them needs more positions bound. */
export function bidOfUnion(bids: readonly (Bid | undefined)[]): Bid | undefined {
  return bids.reduce(
    (a, b) =>
      a &&
      b && {
        rows: a.rows + b.rows,
        callCost: a.callCost + b.callCost,
        keyCost: Math.max(a.keyCost, b.keyCost),
        rowCost: Math.max(a.rowCost, b.rowCost),
      },
  );
}

/** The matches of several views of one predicate, each once. Only views that can give the same atom have theirs remembered. */
export async function* enumerateUnion(
  views: readonly View[],
  read: (index: number) => AsyncIterable<Matches>,
): AsyncIterable<Matches> {
  const isNew = firstSights(views[0]!);
  for (const [index, view] of views.entries()) {
    const overlaps = (other: View): boolean =>
      other !== view && !view.templates.some((template, i) => areDisjoint(template, other.templates[i]!));
    if (!views.some(overlaps)) yield* read(index);
    else
      for await (const { columns, keyRows } of read(index)) {
        const kept = [...keyRows.keys()].filter((row) => isNew(`${keyRows[row]} ${rowKey(columns, row)}`));
        if (kept.length)
          yield {
            size: kept.length,
            keyRows: gather(keyRows, kept),
            columns: columns.map((column) => gather(column, kept)),
          };
      }
  }
}

/** The name under which one of several views of a predicate is known. No other name has a blank in it. */
export function memberName(name: Term, index: number): Term {
  return `${name} ${index}`;
}

/** For each variable, lists of templates: its value comes from one of each list. */
type Origins = ReadonlyMap<Variable, readonly (readonly Template[])[]>;

/**
 * Puts a `memberName` in each atom that has several views of which only one can match: the templates of the others give
 * no term that the atoms around it can. So `student(X), name(X, N)` reads just the students' names, and can be one statement.
 */
export function withMembersChosen(algebra: Algebra, viewsOf: (key: string) => readonly View[]): Algebra {
  function choose(node: Algebra, outer: Origins): [Algebra, Origins] {
    if (node.kind === 'match') return chooseInMatch(node, outer, viewsOf);
    const flowsSideways = ['join', 'optional', 'exists'].includes(node.kind);
    const keepsRows = ['filter', 'extend', 'order', 'slice', 'distinct', 'project'].includes(node.kind);
    let origins: Origins = node.kind === 'join' || node.kind === 'filter' ? outer : new Map();
    const first = childrenOf(node)[0];
    const chosen = mapChildren(node, (child) => {
      const [next, found] = choose(child, origins);
      if (node.kind === 'join' || (child === first && (flowsSideways || keepsRows)))
        origins = new Map([...origins, ...found]);
      return next;
    });
    return [chosen, only(origins, visibleVariables(node))];
  }
  return choose(algebra, new Map())[0];
}

function chooseInMatch(match: Match, outer: Origins, viewsOf: (key: string) => readonly View[]): [Match, Origins] {
  const { atoms } = match.body;
  const given = only(outer, match.variables);
  let left = atoms.map((atom) => viewsOf(predicateKey(atom)));
  const originsNow = (): Origins => {
    const origins = new Map(given);
    atoms.forEach(({ terms }, i) =>
      terms.forEach((term, position) => {
        if (left[i]!.length)
          origins.set(term, [...(origins.get(term) ?? []), left[i]!.map(({ templates }) => templates[position]!)]);
      }),
    );
    return origins;
  };
  for (let before = Infinity; left.flat().length < before;) {
    before = left.flat().length;
    const origins = originsNow();
    left = left.map((views, i) =>
      views.length < 2 ? views : views.filter((view) => mayMatch(view, atoms[i]!, origins)),
    );
  }
  const chosen = atoms.map((atom, i) => {
    const all = viewsOf(predicateKey(atom));
    return all.length > 1 && left[i]!.length === 1
      ? { ...atom, predicate: memberName(atom.predicate, all.indexOf(left[i]![0]!)) }
      : atom;
  });
  return [{ ...match, body: { ...match.body, atoms: chosen } }, only(originsNow(), match.variables)];
}

function mayMatch({ templates }: View, { terms }: Atom, origins: Origins): boolean {
  return templates.every((template, i) =>
    isVariable(terms[i]!)
      ? (origins.get(terms[i]!) ?? []).every((others) => others.some((other) => !areDisjoint(template, other)))
      : template.candidates(terms[i]!)?.length !== 0,
  );
}

function only(origins: Origins, variables: readonly Variable[]): Origins {
  return new Map([...origins].filter(([variable]) => variables.includes(variable)));
}
