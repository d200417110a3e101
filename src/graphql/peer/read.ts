import { badInput, bodyOf, isVariable, predicateKey, type Atom } from '../../logic/index.js';
import { bidOf, checkAll, enumerateAll, evaluate, project, type Run } from '../../query/index.js';
import { MAX_BATCH, rowKey, type Matches, type Reader, type Tuples } from '../../store/index.js';
import type { Call } from '../../store/peer/index.js';
import { isGateway, received, type PeerRequest } from './peer-request.js';

type CallOf<Name extends Call['call']> = Extract<Call, { call: Name }>;

/** The values of the reply to a call that reads, from one version of the atoms. */
export async function* read(
  call: CallOf<'check' | 'enumerate' | 'join'>,
  peerRequest: PeerRequest,
): AsyncIterable<unknown> {
  const { kb, caller, id, trail, terms, deadline } = peerRequest;
  // The request has come round to this gateway again, which is answering it already.
  if (trail.includes(id)) return call.call === 'check' ? yield new Array(call.atoms.rows.size).fill(false) : undefined;
  // The asker itself may be a store of ours that was down when last tried, as when two gateways start in turn.
  const doubtful = kb.federation.handles.filter(
    (handle) => handle.failure && isGateway(handle) && predicatesOf(call).some((key) => handle.catalog?.has(key)),
  );
  if (doubtful.length) await deadline.race(Promise.allSettled(doubtful.map((handle) => handle.probe())));
  await kb.federation.catchUp();
  const transaction = kb.read({ visible: caller.visible, deadline });
  try {
    const { run } = transaction;
    if (call.call === 'check') {
      const { predicate, rows } = call.atoms;
      return yield await checkAll(run.sources.owners(predicate), { predicate, ...received(rows, peerRequest) }, run, {
        calls: 0,
      });
    }
    const keys = distinctKeys(received(call.keys, peerRequest));
    const batches =
      call.call === 'join' ? join(call, keys, peerRequest, run) : enumerate(call, keys.rows, peerRequest, run);
    for await (const { size, columns, keyRows } of batches) {
      for (let start = 0; start < size; start += MAX_BATCH) {
        const part = <T>(column: readonly T[]): T[] => column.slice(start, start + MAX_BATCH);
        const sent = columns.map((column) => terms.send(part(column)));
        yield { size: Math.min(MAX_BATCH, size - start), columns: sent, keyRows: part(keyRows) };
      }
      await deadline.pause();
    }
  } finally {
    transaction.close();
  }
}

function predicatesOf(call: CallOf<'check' | 'enumerate' | 'join'>): string[] {
  if (call.call === 'join') return call.atoms.map(predicateKey);
  return [predicateKey(call.call === 'check' ? call.atoms.predicate : call.predicate)];
}

interface Keys {
  readonly rows: Tuples;
  readonly numbers: ReadonlyMap<string, number>;
}

function distinctKeys(rows: Tuples): Keys {
  const numbers = new Map<string, number>();
  for (let row = 0; row < rows.size; row++) numbers.set(rowKey(rows.columns, row), row);
  if (numbers.size < rows.size) throw badInput('The keys of a call must be distinct');
  return { rows, numbers };
}

function enumerate(call: CallOf<'enumerate'>, keys: Tuples, { terms }: PeerRequest, run: Run): AsyncIterable<Matches> {
  const { predicate, bound, wanted } = call;
  const owners: readonly Reader[] = run.sources.owners(predicate);
  if (!bidOf(owners, predicate, bound))
    throw badInput(`${predicateKey(predicate)} is a view that needs more of the pattern to be given`);
  const filters = call.filters?.map((filter) => ({ ...filter, value: terms.receive([filter.value])[0]! }));
  return enumerateAll(owners, { predicate, bound, keys, filters, wanted: wanted && Math.ceil(wanted) }, run, {
    calls: 0,
  });
}

async function* join(
  call: CallOf<'join'>,
  { rows, numbers }: Keys,
  { terms }: PeerRequest,
  run: Run,
): AsyncIterable<Matches> {
  const { bound, outputs, wanted } = call;
  const atoms = call.atoms.map((atom): Atom => ({
    ...atom,
    terms: atom.terms.map((term) => (isVariable(term) ? term : terms.receive([term])[0]!)),
  }));
  const match = { kind: 'match', variables: [...bound, ...outputs], body: bodyOf(atoms) } as const;
  for await (const batch of evaluate(match, run, { ...rows, variables: bound }, wanted && Math.ceil(wanted))) {
    const { columns } = project(batch, bound);
    const keyRows = Array.from({ length: batch.size }, (_, row) => numbers.get(rowKey(columns, row))!);
    yield { ...(project(batch, outputs) as Tuples), keyRows };
  }
}
