import {
  atomText,
  bodyOf,
  expressionVariables,
  predicateOf,
  variablesOf,
  type Atom,
  type Body,
  type Expression,
  type Match,
  type Variable,
} from '../../logic/index.js';
import { MAX_BATCH, type Bid, type Reader } from '../../store/index.js';
import { bidFor, boundPositions, estimateAtom, wholeBid, type Progress } from './estimate.js';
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
 * Like `atomUnits`, but connected atoms of one store form one unit where that store offers to join them. `planned` has
 * such units only for databases that plan for themselves, which also take the conditions on those atoms.
 * Another store's join takes no filter along, so with `sparesFilters` a large atom that one narrows stays on its own.
 */
export function nativeUnits(
  body: Body,
  given: ReadonlySet<Variable>,
  costModel: CostModel,
  sparesFilters: boolean,
): { planned: Unit[]; joined: Unit[] } {
  const [planned, joined] = [[] as Unit[], [] as Unit[]];
  const atoms = atomUnits(body.atoms, costModel).flatMap((unit) => unit.atoms);
  for (const { owner, atoms: group } of connectedGroups(atoms, costModel, () => true)) {
    const unit = owner && plannedUnit(owner, group, body.conditions, given, costModel);
    planned.push(...(unit ? [unit] : atomUnits(group, costModel)));
    if (unit) joined.push(unit);
    else joined.push(...joinUnits(group, sparesFilters ? body.conditions : [], costModel));
  }
  return { planned, joined };
}

function joinUnits(atoms: readonly Atom[], conditions: readonly Expression[], costModel: CostModel): Unit[] {
  const mayJoin = (atom: Atom, { rows }: Bid): boolean =>
    rows <= WORTH_FILTERING || !conditions.some((condition) => filterFor(condition, atom, variablesOf([atom])).length);
  return connectedGroups(atoms, costModel, mayJoin).flatMap(({ owner, atoms: group }) =>
    owner && group.length > 1 && costModel.offer(owner, matchOf(group, []), [])
      ? [joinUnit(group, costModel)]
      : atomUnits(group, costModel),
  );
}

function connectedGroups(
  atoms: readonly Atom[],
  costModel: CostModel,
  mayJoin: (atom: Atom, whole: Bid) => boolean,
): { owner: Reader | undefined; atoms: Atom[] }[] {
  let groups: { owner: Reader | undefined; atoms: Atom[] }[] = [];
  for (const atom of atoms) {
    const readers = costModel.readers(atom);
    const variables = variablesOf([atom]);
    const whole =
      readers.length === 1 && readers[0]!.offer ? readers[0]!.bid(predicateOf(atom), boundPositions(atom)) : undefined;
    const owner = whole && mayJoin(atom, whole) ? readers[0] : undefined;
    const touches = (other: Atom): boolean => other.terms.some((term) => variables.includes(term));
    const touching = groups.filter((group) => owner && group.owner === owner && group.atoms.some(touches));
    groups = [
      ...groups.filter((group) => !touching.includes(group)),
      { owner, atoms: [...touching.flatMap((group) => group.atoms), atom] },
    ];
  }
  return groups;
}

function matchOf(atoms: readonly Atom[], conditions: readonly Expression[]): Match {
  return { kind: 'match', variables: variablesOf(atoms), body: bodyOf(atoms, conditions) };
}

/** Undefined unless the store gives its own estimate. A lone atom without conditions gains nothing by that. */
function plannedUnit(
  owner: Reader,
  atoms: readonly Atom[],
  all: readonly Expression[],
  given: ReadonlySet<Variable>,
  costModel: CostModel,
): Unit | undefined {
  const variables = variablesOf(atoms);
  const conditions = all.filter((condition) => {
    const used = expressionVariables(condition);
    return used.some((variable) => !given.has(variable)) && used.every((variable) => variables.includes(variable));
  });
  const match = matchOf(atoms, conditions);
  if (atoms.length + conditions.length < 2 || !costModel.offer(owner, match, [])?.estimate) return undefined;
  const inner = atomUnits(atoms, costModel);
  const { callCost, keyCost, rowCost } = wholeBid(atoms[0]!, costModel)!;
  return {
    atoms,
    conditions,
    estimate(before: Progress): { step: PlanStep; after: Progress } {
      const fallback = orderUnits(inner, match.body, before, costModel);
      const keyed = variables.filter((variable) => before.bound.has(variable));
      const { rows: perKey, cost } = costModel.offer(owner, match, keyed)?.estimate ?? { rows: 1, cost: callCost };
      const [keys, rows] = [keyed.length ? Math.max(1, before.rows) : 1, before.rows * perKey];
      const spent = cost * Math.ceil(keys / MAX_BATCH) + keys * (keyCost + perKey * rowCost);
      return {
        step: { kind: 'native', atoms, conditions, estimatedRows: rows, fallback: fallback.steps },
        after: { bound: fallback.progress.bound, rows, cost: before.cost + spent, guessed: true },
      };
    },
  };
}

function joinUnit(atoms: readonly Atom[], costModel: CostModel): Unit {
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
        step: {
          kind: 'native',
          atoms: fallback.map((step) => step.atom),
          conditions: [],
          estimatedRows: progress.rows,
          fallback,
        },
        after: { ...progress, cost: before.cost + (bid.callCost + inside + crossing) * (bid.joinMarkup ?? 1) },
      };
    },
  };
}
