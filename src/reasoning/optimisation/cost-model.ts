import type { Sources } from '../../federation/index.js';
import { predicateKey, predicateOf, type Atom, type Body, type Predicate, type Variable } from '../../logic/index.js';
import { isGeneric } from '../../logic/unification.js';
import { estimateCost, readersOf } from '../../query/index.js';
import type { Bid, Reader } from '../../store/index.js';
import type { IntegrityConstraints } from './integrity-constraints.js';

/** No store knows how many atoms the rules derive, so they count as a fairly large relation that is slow to start. */
function derivedBid({ arity }: Predicate, bound: readonly number[]): Bid {
  const rows = bound.length === arity ? 0.5 : bound.length > 0 ? 10 : 10_000;
  return { rows, callCost: 1000, keyCost: 2, rowCost: 2 };
}

/** Dearer than any plan that can run, so that a copy in another store wins. */
const DOWN_BID: Bid = { rows: 1, callCost: 1e12, keyCost: 0, rowCost: 0 };

/** A store that is down still bids, so that a plan can be made, but it offers rows for nothing. */
function isBidOfDown(bid: Bid | undefined): boolean {
  return bid?.callCost === 0 && bid.rows > 0;
}

function isDown(reader: Reader, predicate: Predicate): boolean {
  return !reader.virtual && isBidOfDown(reader.bid(predicate, []));
}

/** What one request can read, and at what price. It remembers the predicates that a decision rested on. */
export class QueryCostModel {
  readonly consulted: Map<string, Predicate> = new Map();

  constructor(
    private readonly sources: Sources,
    private readonly integrity: IntegrityConstraints,
  ) {}

  /** Whether the request sees the predicate at all. One that is hidden from it must stay as empty as it looks. */
  knows(predicate: Predicate): boolean {
    return readersOf(this.consult(predicate), this.sources).length > 0 || this.integrity.isDerived(predicate);
  }

  /** Whether a plan may bring the atom in: it is simply stored, in stores that are up. */
  offers(atom: Atom): boolean {
    const predicate = this.consult(predicateOf(atom));
    const owners = this.sources.owners(predicate);
    if (owners.length === 0 || isGeneric(atom) || this.integrity.isDerived(predicate)) return false;
    return !owners.some((owner) => isDown(owner, predicate));
  }

  /** Whether some order meets the body's access patterns. Without any, that takes no planning. */
  canRun(body: Body, given: readonly Variable[]): boolean {
    const isOpen = (predicate: Predicate): boolean =>
      this.sources.owners(predicate).every((owner) => owner.bid(predicate, []) !== undefined);
    return body.atoms.map(predicateOf).every(isOpen) || this.cost(body, given) < Infinity;
  }

  /** Estimated microseconds; Infinity if no order meets the access patterns. */
  cost(body: Body, given: readonly Variable[]): number {
    return estimateCost(body, given, {
      owners: (predicate: Predicate): readonly Reader[] => this.bidders(this.consult(predicate)),
      predicates: (): readonly Predicate[] => this.sources.predicates(),
    });
  }

  private bidders(predicate: Predicate): Reader[] {
    const owners = this.sources.owners(predicate);
    const bidders = owners.map((owner) => (isDown(owner, predicate) ? bidder(() => DOWN_BID) : owner));
    return this.integrity.isDerived(predicate) ? [...bidders, bidder(derivedBid)] : bidders;
  }

  private consult(predicate: Predicate): Predicate {
    this.consulted.set(predicateKey(predicate), predicate);
    return predicate;
  }
}

/** Changes when one of the predicates is hidden, changes hands, grows or shrinks fourfold, or its store goes down. */
export function standingOf(predicates: readonly Predicate[], sources: Sources): string {
  let text = '';
  for (const predicate of predicates) {
    for (const owner of sources.owners(predicate)) {
      const bid = owner.bid(predicate, []);
      text += `${owner.name}:${isBidOfDown(bid) ? 'down' : Math.clz32(bid?.rows ?? -1) >> 1} `;
    }
    text += ',';
  }
  return text;
}

function bidder(bid: Reader['bid']): Reader {
  const refuse = (): never => {
    throw new Error('An estimate reads no atoms');
  };
  return { name: 'estimate', virtual: true, bid, enumerate: refuse, check: refuse };
}
