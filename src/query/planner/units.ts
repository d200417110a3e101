import { atomText, bodyOf, variablesOf, type Atom, type Expression } from '../../logic/index.js';
import { Deadline, NO_KEYS, type Reader } from '../../store/index.js';
import { bidFor, estimateAtom, type Progress } from './estimate.js';
import { filterFor } from './filters.js';
import { orderUnits, type Unit } from './order.js';
import type { AtomPlan, CostModel, PlanStep } from './plan.js';

/** What a probe costs inside a database, as a share of one that crosses into it. */
const INSIDE_SHARE = 0.35;
/** Up to this many rows, one more call costs more than a filter can save. */
const WORTH_FILTERING = 1000;

/** A unit for each distinct atom. They are sorted, so that the order in which a query is written does not change its plan. */
export function atomUnits(atoms: readonly Atom[], costModel: CostModel): Unit[] {
  return [...new Map(atoms.map((atom) => [atomText(atom), atom]))]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([, atom]) => ({
      atoms: [atom],
      estimate: (before: Progress): ReturnType<Unit['estimate']> => estimateAtom(atom, before, costModel),
    }));
}

/**
 * Like `atomUnits`, but connected atoms of one store form one unit where that store can join them. A native join
 * takes no filter along, so a large atom that one of the `conditions` narrows stays on its own.
 */
export function nativeUnits(atoms: readonly Atom[], costModel: CostModel, conditions: readonly Expression[]): Unit[] {
  let groups: { owner: Reader | undefined; atoms: Atom[] }[] = [];
  for (const atom of atomUnits(atoms, costModel).flatMap((unit) => unit.atoms)) {
    const readers = costModel.readers(atom);
    const variables = variablesOf([atom]);
    const whole = readers.length === 1 && readers[0]!.join ? bidFor(atom, new Set(), costModel) : undefined;
    const isNarrowed = conditions.some((condition) => filterFor(condition, atom, variables).length);
    const owner = whole && !(isNarrowed && whole.rows > WORTH_FILTERING) ? readers[0] : undefined;
    const touches = (other: Atom): boolean =>
      other.terms.some((term) => variables.includes(term)) || readsSameRow(owner!, atom, other);
    const touching = groups.filter((group) => owner && group.owner === owner && group.atoms.some(touches));
    groups = [
      ...groups.filter((group) => !touching.includes(group)),
      { owner, atoms: [...touching.flatMap((group) => group.atoms), atom] },
    ];
  }
  return groups.flatMap(({ owner, atoms }) =>
    owner && offersJoin(owner, atoms) ? [nativeUnit(atoms, costModel)] : atomUnits(atoms, costModel),
  );
}

/** Atoms that share only a constant are a product, unless the store sees that the constant is the key of one row. */
function readsSameRow(owner: Reader, atom: Atom, other: Atom): boolean {
  return other.terms.some((term) => atom.terms.includes(term)) && Boolean(owner.joinNotes?.([other, atom]).length);
}

function offersJoin(owner: Reader, atoms: readonly Atom[]): boolean {
  return (
    atoms.length > 1 &&
    owner.join?.({ atoms, bound: [], keys: NO_KEYS, outputs: variablesOf(atoms) }, new Deadline()) !== undefined
  );
}

function nativeUnit(atoms: readonly Atom[], costModel: CostModel): Unit {
  const inner = atomUnits(atoms, costModel);
  return {
    atoms,
    estimate(before: Progress): { step: PlanStep; after: Progress } {
      const { steps, progress } = orderUnits(inner, bodyOf(atoms), before, costModel);
      const fallback = steps as AtomPlan[];
      const bid = bidFor(fallback[0]!.atom, before.bound, costModel)!;
      const inside =
        fallback.slice(0, -1).reduce((sum, step) => sum + step.estimatedRows, 0) * bid.keyCost * INSIDE_SHARE;
      const crossing =
        before.rows * bid.keyCost +
        progress.rows * bid.rowCost * Math.max(1, (progress.bound.size - before.bound.size) / 2);
      return {
        step: { kind: 'native', atoms: fallback.map((step) => step.atom), estimatedRows: progress.rows, fallback },
        after: { ...progress, cost: before.cost + (bid.callCost + inside + crossing) * (bid.joinMarkup ?? 1) },
      };
    },
  };
}
