import type { Deadline } from '../deadline.js';
import type { GatewayId } from './identity.js';

/** A deadline is the one thing that every store call of a request is given, so the trail is found by it. */
const trails: WeakMap<Deadline, readonly GatewayId[]> = new WeakMap();

/** The gateways that a request passed through before it came here. None of them is asked again, so cycles end. */
export function trailOf(deadline: Deadline): readonly GatewayId[] {
  return trails.get(deadline) ?? [];
}

export function setTrail(deadline: Deadline, trail: readonly GatewayId[]): void {
  trails.set(deadline, trail);
}
