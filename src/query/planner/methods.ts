import {
  bodyOf,
  boundVariables,
  hasCode,
  variablesOf,
  type Atom,
  type Body,
  type Variable,
} from '../../logic/index.js';
import type { Method } from '../run.js';
import { bidFor, probeCost, scanCost, wholeBid, type Progress } from './estimate.js';
import { orderUnits, type Unit } from './order.js';
import type { AtomPlan, CostModel, Plan } from './plan.js';
import { placeTests } from './tests.js';
import { atomUnits, nativeUnits } from './units.js';

/** In-memory search, in microseconds: setting it up, and each candidate that it tries. */
const SEARCH_SETUP_COST = 300;
const CANDIDATE_COST = 0.03;

/** The plans that the method allows. A method that does not apply to the body leaves the backtrack. */
export function plansFor(method: Method, body: Body, start: Progress, costModel: CostModel): Plan[] {
  const single = atomUnits(body.atoms, costModel);
  const planOf = (units: readonly Unit[]): Plan => {
    const { steps, progress } = orderUnits(units, body, start, costModel);
    const isNative = steps.some(({ kind }) => kind === 'native');
    return { method: isNative ? 'NATIVE' : 'BACKTRACK', steps, cost: progress.cost, rows: progress.rows };
  };
  if (method === 'BACKTRACK') return [planOf(single)];
  if (method === 'CSP') return [searchPlan(body, start, costModel) ?? planOf(single)];
  const { planned, joined } = nativeUnits(body, start.bound, costModel, method === 'AUTO');
  if (method === 'NATIVE') return [planOf(joined)];
  // A database that plans for itself always gets its share. Any other store's join must prove itself against ours.
  const search =
    single.length > 1 && isCyclic(body.atoms, start.bound) ? searchPlan(body, start, costModel) : undefined;
  return [planOf(planned), joined.length < planned.length ? planOf(joined) : undefined, search].filter(
    (plan) => plan !== undefined,
  );
}

function searchPlan(body: Body, start: Progress, costModel: CostModel): Plan | undefined {
  const eventually = boundVariables(body, start.bound);
  const opening = placeTests(body, start, eventually);
  const reads = body.atoms.length ? readingOrder(body.atoms, opening.after, costModel) : undefined;
  if (!reads) return undefined;
  let cost = SEARCH_SETUP_COST;
  let { rows } = opening.after;
  const bound = new Set(opening.after.bound);
  const scanned = new Set<string>();
  for (const { atom, estimatedRows } of reads) {
    const probing = probeCost(bidFor(atom, bound, costModel)!, rows);
    const scanning = scanned.has(atom.predicate) ? 0 : scanCost(wholeBid(atom, costModel));
    if (scanning <= probing * 2) scanned.add(atom.predicate);
    cost += Math.min(probing * 2, scanning) + estimatedRows * CANDIDATE_COST;
    rows = estimatedRows;
    for (const variable of variablesOf([atom])) bound.add(variable);
  }
  const closing = placeTests(opening.left, { bound, rows, cost, guessed: true }, eventually);
  const search = { kind: 'search', atoms: reads.map((step) => step.atom), estimatedRows: rows } as const;
  return {
    method: 'CSP',
    steps: [...opening.steps, search, ...closing.steps],
    cost: closing.after.cost,
    rows: closing.after.rows,
  };
}

/** Undefined when some view needs a value that only a computed equality gives. */
function readingOrder(atoms: readonly Atom[], start: Progress, costModel: CostModel): AtomPlan[] | undefined {
  try {
    return orderUnits(atomUnits(atoms, costModel), bodyOf(atoms), start, costModel).steps as AtomPlan[];
  } catch (error) {
    if (hasCode(error, 'BAD_INPUT')) return undefined;
    throw error;
  }
}

/** The GYO test: peels off variables that stand in one atom, and atoms that another covers. What remains is a cycle. */
function isCyclic(atoms: readonly Atom[], given: ReadonlySet<Variable>): boolean {
  let edges = [[...given], ...atoms.map((atom) => variablesOf([atom]))];
  for (let before = Infinity; edges.length < before;) {
    before = edges.length;
    const all = edges.flat();
    edges = edges
      .map((edge) => edge.filter((variable) => all.indexOf(variable) !== all.lastIndexOf(variable)))
      .filter(
        (edge, i, peeled) =>
          !peeled.some(
            (other, j) =>
              j !== i && (other.length > edge.length || j < i) && edge.every((variable) => other.includes(variable)),
          ),
      );
  }
  return edges.length > 1;
}
