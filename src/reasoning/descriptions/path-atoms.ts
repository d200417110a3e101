import type { Description, Path } from '../../logic/description.js';
import type { Atom, Term, Variable } from '../../logic/index.js';
import type { Dependency } from '../expansion/index.js';

/** The node that carries the label, in every dependency of the tableau. */
export const SELF: Variable = 'X';

const DIFFERENT = '#different';

export const NOTHING_DIFFERS_FROM_ITSELF: Dependency = { body: [edge(DIFFERENT, SELF, SELF)], alternatives: [] };

type Agreement = Extract<Description, { kind: 'agreement' }>;
type Key = Extract<Description, { kind: 'key' }>;

export function labelled(label: Term, node: Term = SELF): Atom {
  return { predicate: label, terms: [node] };
}

export function edge(attribute: Term, from: Term, to: Term): Atom {
  return { predicate: attribute, terms: [from, to] };
}

/** What an agreement, or its negation, demands of the node that carries it. */
export function agreementDependency(carrier: Atom, { left, right }: Agreement, holds: boolean): Dependency {
  return {
    body: [carrier],
    ...(holds ? meeting(SELF, left, SELF, right) : { head: parting(SELF, left, SELF, right) }),
  };
}

/** A key makes any rival that agrees on its paths agree on what they determine. Its negation asks for a rival that does not. */
export function keyDependency(carrier: Atom, { among, paths, determined }: Key, holds: boolean): Dependency {
  const other = paths.some((path) => path.length === 0) ? SELF : 'Y';
  const rival = [labelled(among, other)];
  for (const [index, path] of paths.entries())
    rival.push(...walk(SELF, path, `K${index}`, `P${index}`), ...walk(other, path, `K${index}`, `Q${index}`));
  return holds
    ? { body: [carrier, ...rival], ...meeting(SELF, determined, other, determined) }
    : { body: [carrier], head: [...rival, ...parting(SELF, determined, other, determined)] };
}

function meeting(a: Variable, left: Path, b: Variable, right: Path): Omit<Dependency, 'body'> {
  if (left.length + right.length === 0) return { equalities: [[a, b]] };
  const end = left.length === 0 ? a : right.length === 0 ? b : 'End';
  return { head: [...walk(a, left, end, 'L'), ...walk(b, right, end, 'R')] };
}

function parting(a: Variable, left: Path, b: Variable, right: Path): Atom[] {
  const leftEnd = left.length === 0 ? a : 'LeftEnd';
  const rightEnd = right.length === 0 ? b : 'RightEnd';
  return [...walk(a, left, leftEnd, 'L'), ...walk(b, right, rightEnd, 'R'), edge(DIFFERENT, leftEnd, rightEnd)];
}

/** The edges along a path. The variables between its ends start with `stem`. */
function walk(from: Variable, path: Path, to: Variable, stem: string): Atom[] {
  const stop = (index: number): Variable => (index === 0 ? from : index === path.length ? to : `${stem}_${index}`);
  return path.map((attribute, index) => edge(attribute, stop(index), stop(index + 1)));
}
