import { variablesOf, type Algebra, type Atom, type Variable } from '../logic/index.js';
import { Deadline } from './deadline.js';
import { OfferWithdrawn, type Declined, type Matches, type Offer, type OfferRequest, type Rows } from './store.js';
import { tuplesOf } from './tuples.js';

export interface JoinRequest extends OfferRequest {
  /** With constants and variables. */
  readonly atoms: readonly Atom[];
  readonly bound: readonly Variable[];
  /** The other variables that the caller needs. Rows may repeat only if some are left out. */
  readonly outputs: readonly Variable[];
}

/** Undefined when it cannot keep the meaning. Nothing runs until a batch is asked for. */
export type NativeJoin = (request: JoinRequest, deadline: Deadline) => AsyncIterable<Matches> | undefined;

const ONLY_JOINS: Declined = {
  declined: 'its encoding can join terms, but not compare, sort or add them',
  isRoutine: true,
};
const NOT_THIS_JOIN: Declined = { declined: 'it cannot join these atoms with the same meaning', isRoutine: true };

/** `Reader.offer` for a store that can join atoms and do no more. */
export function offerJoin(algebra: Algebra, given: readonly Variable[], join: NativeJoin): Offer | Declined {
  if (algebra.kind !== 'match') return ONLY_JOINS;
  const { atoms, negated, conditions } = algebra.body;
  if (negated.length || conditions.length || !atoms.length) return ONLY_JOINS;
  const shape = { atoms, bound: given, outputs: algebra.variables.filter((variable) => !given.includes(variable)) };
  if (!join({ ...shape, keys: tuplesOf([], given.length) }, new Deadline())) return NOT_THIS_JOIN;
  return {
    isExact: variablesOf(atoms).length === algebra.variables.length,
    async *run(request: OfferRequest, deadline: Deadline): AsyncIterable<Matches> {
      const matches = join({ ...shape, ...request }, deadline);
      if (!matches) throw new OfferWithdrawn(NOT_THIS_JOIN.declined);
      yield* matches;
    },
  };
}

/** The same offer, with its rows passing through something that watches or guards them. */
export function runningThrough(offer: Offer, wrap: (rows: AsyncIterable<Rows>) => AsyncIterable<Rows>): Offer {
  return {
    isExact: offer.isExact,
    estimate: offer.estimate,
    get notes(): Offer['notes'] {
      return offer.notes;
    },
    run: (request, deadline) => wrap(offer.run(request, deadline)),
  };
}
