import type { Predicate } from '../../logic/index.js';
import type { AtomBatch, Bid, Deadline, EnumerateRequest, Matches, Reader, Tuples } from '../../store/index.js';
import { RULES, firstSlots } from '../tables/index.js';

/** Nothing is known of a derived predicate before it is asked for, so these are guesses. */
const ROWS_PER_KEY = 8;
/** In microseconds. A key passes through most of the rules, and a stated atom through few. */
const KEY_COST_PER_RULE = 1;
const STATED_ATOM_COST = 4;
/** Deriving a whole predicate may give far more atoms than are stated, so only a great many keys must lead to it. */
const WHOLE_COST = 20_000;

/** A derived predicate whose atoms are worked out when a join asks for them. */
export class DemandReader implements Reader {
  readonly name: string = RULES;
  readonly virtual: boolean = true;

  /** `solve` gives a reader that is complete for the keys. `statedSize` is that of all which the rules read. */
  constructor(
    private readonly statedSize: number,
    private readonly ruleCount: number,
    private readonly solve: (bound: readonly number[], keys: Tuples) => Promise<Reader>,
  ) {}

  bid({ arity }: Predicate, bound: readonly number[]): Bid {
    const keyCost = (this.ruleCount + 4) * KEY_COST_PER_RULE;
    if (bound.length === arity) return { rows: 0.5, callCost: 100, keyCost, rowCost: 0.1 };
    if (bound.length) return { rows: ROWS_PER_KEY, callCost: 100, keyCost, rowCost: 1 };
    return {
      rows: Math.max(this.statedSize, ROWS_PER_KEY),
      callCost: WHOLE_COST,
      keyCost: 0,
      rowCost: STATED_ATOM_COST,
    };
  }

  async *enumerate(request: EnumerateRequest, deadline: Deadline): AsyncIterable<Matches> {
    yield* (await this.solve(request.bound, request.keys)).enumerate(request, deadline);
  }

  async check(atoms: AtomBatch, deadline: Deadline): Promise<readonly boolean[]> {
    return (await this.solve(firstSlots(atoms.predicate.arity), atoms)).check(atoms, deadline);
  }
}
