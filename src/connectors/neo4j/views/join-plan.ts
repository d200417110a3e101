import { isVariable, type Atom, type Variable } from '../../../logic/index.js';
import type { CypherView } from './cypher-view.js';

/** An atom and the view that answers it. */
export interface ViewAtom {
  readonly atom: Atom;
  readonly source: CypherView;
}

/** A column that must spell the same as a column of an earlier stage. */
export interface Link {
  readonly column: string;
  readonly shape: string;
  readonly fromStage: number;
  readonly fromColumn: string;
}

export interface Stage extends ViewAtom {
  readonly links: readonly Link[];
}

/**
 * An order in which each view but the first is reached through an index. Undefined if there is none: Neo4j would then
 * scan a view once for each row, where the caller reads it once.
 */
export function planJoin(atoms: readonly ViewAtom[], bound: readonly Variable[]): Stage[] | undefined {
  const isFit = ({ source: { view, branches } }: ViewAtom): boolean =>
    view.requires.length === 0 &&
    branches.length === 1 &&
    branches[0]!.matching !== undefined &&
    view.columns.length > 0 &&
    view.columns.every((column) => branches[0]!.items.has(column));
  if (!atoms.every(isFit)) return undefined;
  const rowsOf = ({ atom, source }: ViewAtom): number => source.bid(givenPositions(atom, bound))!.rows;
  const anchored = atoms.filter(({ atom }) => givenPositions(atom, bound).length > 0);
  for (const first of (anchored.length ? anchored : atoms).toSorted((a, b) => rowsOf(a) - rowsOf(b))) {
    const stages = continued([{ ...first, links: [] }], atoms.toSpliced(atoms.indexOf(first), 1));
    if (stages) return stages;
  }
  return undefined;
}

export function givenPositions({ terms }: Atom, bound: readonly Variable[]): number[] {
  return [...terms.keys()].filter((position) => !isVariable(terms[position]!) || bound.includes(terms[position]!));
}

function continued(stages: Stage[], left: readonly ViewAtom[]): Stage[] | undefined {
  if (left.length === 0) return stages;
  const options = left.map((next): Stage => ({ ...next, links: linksTo(next, stages) }));
  const freedom = ({ source, links }: Stage): number => source.view.columns.length - links.length;
  const [best] = options
    .filter(({ source, links }) => source.seekFor(links.map(({ column }) => column)))
    .sort((a, b) => freedom(a) - freedom(b));
  return best && continued([...stages, best], left.toSpliced(options.indexOf(best), 1));
}

/** Two templates of one shape give the same term just when their columns spell the same. */
function linksTo({ atom, source }: ViewAtom, stages: readonly Stage[]): Link[] {
  return atom.terms.flatMap((term, position): Link[] => {
    const { shape, lossless, columns } = source.view.templates[position]!;
    if (!isVariable(term) || !lossless) return [];
    for (const [fromStage, earlier] of stages.entries()) {
      const from = earlier.source.view.templates.find((t, i) => earlier.atom.terms[i] === term && t.shape === shape);
      if (from) return columns.map((column, i) => ({ column, shape, fromStage, fromColumn: from.columns[i]! }));
    }
    return [];
  });
}
