import type { Change } from '../../federation/index.js';
import type { AtomChange } from '../../knowledge/index.js';
import { atomText, badInput, makeAtom, predicateKey, type Atom, type Predicate } from '../../logic/index.js';
import { atomsIn, batchAtoms, type WriteCounts } from '../../store/index.js';
import type { Call, Description, WireAtoms } from '../../store/peer/index.js';
import { describe } from './describe.js';
import { isGateway, received, type PeerRequest } from './peer-request.js';

/** One change, under this gateway's constraints. The reply says what is then held of its predicates. */
export async function write(
  call: Extract<Call, { call: 'write' }>,
  peerRequest: PeerRequest,
): Promise<Description & WriteCounts> {
  const { kb, caller, deadline } = peerRequest;
  if (caller.refusal) throw caller.refusal;
  const atomsOf = (batches: readonly WireAtoms[]): Atom[] =>
    batches
      .flatMap(({ predicate, rows }) => atomsIn({ predicate, ...received(rows, peerRequest) }))
      .map(({ predicate, terms }) => makeAtom(predicate, terms));
  const change = { add: atomsOf(call.add), remove: atomsOf(call.remove) };
  await requireOwnStores(change, peerRequest);
  const counts = await (call.isTrial ? tryOut(change, peerRequest) : kb.changes.state(change, deadline));
  const touched = new Map<string, Predicate>(
    [...call.add, ...call.remove].map(({ predicate }) => [predicateKey(predicate), predicate]),
  );
  return { ...describe(peerRequest, [...touched.values()]), ...counts };
}

const PASSED = new Error('The trial has passed');

/** Takes a change through every test that it would meet, and stops it before the journal. */
async function tryOut({ add, remove }: AtomChange, { kb, deadline }: PeerRequest): Promise<WriteCounts> {
  const validate = async (change: Change): Promise<never> => {
    await kb.changes.validator.validate(change, deadline);
    throw PASSED;
  };
  await kb.federation.writer
    .change(async () => ({ add: batchAtoms(add), remove: batchAtoms(remove) }), validate, deadline)
    .catch((error: unknown) => error === PASSED || Promise.reject(error));
  return { added: 0, removed: 0 };
}

/** A write goes one hop. Each gateway makes one change at a time, so a write that went round would wait for itself. */
async function requireOwnStores({ add, remove }: AtomChange, { kb, deadline }: PeerRequest): Promise<void> {
  const { ownership } = kb.federation;
  const refuse = (what: string, store: string): never => {
    throw badInput(`${what} belongs to the further gateway "${store}", and a write is not passed on. Send it there.`);
  };
  for (const { predicate } of batchAtoms(add)) {
    const writer = ownership.writerFor(predicate);
    if (isGateway(writer)) refuse(predicateKey(predicate), writer.name);
  }
  for (const batch of batchAtoms(remove)) {
    for (const owner of ownership.owners(batch.predicate).filter(isGateway)) {
      const row = (await owner.check(batch, deadline)).indexOf(true);
      if (row >= 0) refuse(atomText(atomsIn(batch)[row]!), owner.name);
    }
  }
}
