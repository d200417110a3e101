import type { KnowledgeBase } from '../../src/index.js';
import { bodyOf, variablesOf, type Match } from '../../src/logic/index.js';
import { MemoryBudget, unseen } from '../../src/query/index.js';
import type { Deadline, JoinRequest, Matches, Reader } from '../../src/store/index.js';

function offerFor(store: Reader, { atoms, bound, outputs }: Pick<JoinRequest, 'atoms' | 'bound' | 'outputs'>) {
  const match: Match = { kind: 'match', variables: [...bound, ...outputs], body: bodyOf(atoms) };
  const offer = store.offer!(match, bound);
  return 'declined' in offer ? undefined : offer;
}

/** The store's own join of the atoms, without the repeats that an inexact one may have; undefined if it declines. */
export function nativeJoin(store: Reader, request: JoinRequest, deadline: Deadline) {
  const offer = offerFor(store, request);
  const batches = offer?.run(request, deadline) as AsyncIterable<Matches> | undefined;
  async function* distinct(): AsyncIterable<Matches> {
    const [seen, memory] = [new Set<string>(), MemoryBudget.ofProcess()];
    for await (const matches of batches!) yield unseen(matches, seen, memory);
  }
  return offer && !offer.isExact ? distinct() : batches;
}

export function joinNotes(store: Reader, atoms: JoinRequest['atoms']) {
  return offerFor(store, { atoms, bound: [], outputs: variablesOf(atoms) })?.notes ?? [];
}

/** Runs work while the gateway's queries only enumerate and check, as under `pushDown: false`. */
export async function withoutPushDown<T>(kb: KnowledgeBase, work: () => Promise<T>) {
  const transaction = kb.read();
  const { method } = transaction.roleContext;
  Object.assign(transaction.roleContext, { method: 'BACKTRACK' });
  return work().finally(() => Object.assign(transaction.roleContext, { method }, transaction.close()));
}
