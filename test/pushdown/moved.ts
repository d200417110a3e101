import assert from 'node:assert/strict';
import type { TestGateway } from '../support/gateway.js';

/** A reply, with its plan, the calls that it took, and the rows that came from each store. */
export async function readCounting(gateway: TestGateway, query: string, variables: object = {}) {
  const moved = new Map<string, number>();
  let calls = 0;
  const count = ({ store, rows }: { store: string; rows: number }) => {
    moved.set(store, (moved.get(store) ?? 0) + rows);
    calls++;
  };
  gateway.kb.federation.events.on('call', count);
  const { data, errors, extensions } = await gateway.request(query, variables, { plan: true });
  gateway.kb.federation.events.off('call', count);
  assert.equal(errors, undefined, JSON.stringify(errors));
  return { data, moved, calls, plan: extensions.plan.text as string };
}
