import {
  atomsOf,
  expressionVariables,
  predicateOf,
  variablesOf,
  type Algebra,
  type Atom,
  type Body,
  type Variable,
} from '../../logic/index.js';
import type { Offer, Reader } from '../../store/index.js';
import { readersOf } from '../relation.js';
import type { Run } from '../run.js';

/** Whether the run's method lets stores take subtrees. */
export function pushesDown({ method }: Run): boolean {
  return method === 'AUTO' || method === 'NATIVE';
}

/** The one store that has all of an atom's predicate and takes offers. */
export function ownerOf(atom: Atom, { sources }: Run): Reader | undefined {
  const readers = readersOf(predicateOf(atom), sources);
  return readers.length === 1 && readers[0]!.offer ? readers[0] : undefined;
}

/** The same for all that a tree reads. */
export function soleOwner(node: Algebra, run: Run): Reader | undefined {
  const atoms = atomsOf(node);
  const owner = atoms[0] && ownerOf(atoms[0], run);
  return owner && atoms.every((atom, i) => !i || ownerOf(atom, run) === owner) ? owner : undefined;
}

/** The offer of a database that plans for itself, if it is exact. */
export function exactOffer(owner: Reader, node: Algebra, given: readonly Variable[] = []): Offer | undefined {
  const offer = owner.offer!(node, given);
  return 'declined' in offer || !offer.isExact || !offer.estimate ? undefined : offer;
}

/** Whether the store is a database that plans for itself, as far as this atom goes. */
export function plansItself(owner: Reader, atom: Atom): boolean {
  const offer = owner.offer!(
    { kind: 'match', variables: variablesOf([atom]), body: { atoms: [atom], negated: [], conditions: [] } },
    [],
  );
  return !('declined' in offer) && offer.estimate !== undefined;
}

export function sizeOf(atom: Atom, run: Run): number {
  return ownerOf(atom, run)?.bid(predicateOf(atom), [])?.rows ?? 0;
}

/** The store of the largest of the atoms, whose rows should move the least, if it can do more than join. */
export function homeOf(atoms: readonly Atom[], run: Run): Reader | undefined {
  const sizes = atoms.map((atom) => sizeOf(atom, run));
  const largest = atoms[sizes.indexOf(Math.max(...sizes))];
  const owner = largest && ownerOf(largest, run);
  return owner && plansItself(owner, largest) ? owner : undefined;
}

/** A body as the part that one store can answer, and the rest, which shares these variables with it. */
export function splitBody(body: Body, home: Reader, run: Run): { own: Body; foreign: Body; shared: Variable[] } {
  const isOwn = (atom: Atom): boolean => ownerOf(atom, run) === home;
  const variables = variablesOf(body.atoms.filter(isOwn));
  const others = variablesOf(body.atoms).filter((variable) => !variables.includes(variable));
  const part = (wanted: boolean): Body => ({
    atoms: body.atoms.filter((atom) => isOwn(atom) === wanted),
    conditions: body.conditions.filter(
      (test) => expressionVariables(test).every((one) => variables.includes(one)) === wanted,
    ),
    negated: body.negated.filter(
      (atoms) => (atoms.every(isOwn) && !variablesOf(atoms).some((one) => others.includes(one))) === wanted,
    ),
  });
  const [own, foreign] = [part(true), part(false)];
  const mentioned = [
    ...variablesOf([...foreign.atoms, ...foreign.negated.flat()]),
    ...foreign.conditions.flatMap(expressionVariables),
  ];
  return { own, foreign, shared: variables.filter((variable) => mentioned.includes(variable)) };
}
