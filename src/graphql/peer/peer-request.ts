import type { StoreHandle } from '../../federation/index.js';
import type { KnowledgeBase } from '../../knowledge/index.js';
import type { Deadline, Tuples } from '../../store/index.js';
import type { GatewayId, WireTerms, WireTuples } from '../../store/peer/index.js';
import type { Caller } from '../access.js';

/** One request of another gateway. */
export interface PeerRequest {
  readonly kb: KnowledgeBase;
  readonly caller: Caller;
  /** This gateway's. */
  readonly id: GatewayId;
  readonly trail: readonly GatewayId[];
  readonly terms: WireTerms;
  readonly deadline: Deadline;
}

export function isGateway({ store }: StoreHandle): boolean {
  return store.kind === 'bering';
}

export function received({ size, columns }: WireTuples, { terms }: PeerRequest): Tuples {
  return { size, columns: columns.map((column) => terms.receive(column)) };
}
