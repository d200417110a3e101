import type { Bid } from '../../store/index.js';

/** In microseconds, for a server on the same machine. */
export const COSTS: Omit<Bid, 'rows'> = { callCost: 1500, keyCost: 12, rowCost: 5 };

/** Neo4j needs seconds to plan a longer join. */
export const MAX_JOINED_ATOMS = 16;
