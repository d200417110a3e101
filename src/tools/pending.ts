import type { Config } from '../app/config/index.js';
import { withKnowledgeBase } from '../app/open.js';
import { servingAddress } from '../app/serving-address.js';
import type { PendingChange } from '../federation/index.js';
import { badInput, counted, hasCode, messageOf } from '../logic/index.js';

export interface PendingReport {
  readonly abandoned: readonly PendingChange[];
  readonly pending: readonly PendingChange[];
}

const FIELDS = '{ id since state stores predicates added removed problem }';

/** `abandon` is a change's id, or true for all. It reads the journal itself, or asks the gateway that has it open. */
export async function reportPending(config: Config, abandon: string | boolean): Promise<PendingReport> {
  const id = typeof abandon === 'string' ? abandon : undefined;
  try {
    return await withKnowledgeBase(config, async (kb) => ({
      abandoned: abandon ? await kb.abandonPending(id) : [],
      pending: kb.pending(),
    }));
  } catch (error) {
    const isServed = hasCode(error, 'STORE_UNAVAILABLE') && error.details['locked'];
    const url = isServed ? servingAddress(config.dataDir) : undefined;
    if (url === undefined) throw error;
    return {
      abandoned: abandon
        ? await ask(config, url, `mutation ($id: ID) { changes: abandonPending(id: $id) ${FIELDS} }`, id)
        : [],
      pending: await ask(config, url, `{ changes: pending ${FIELDS} }`),
    };
  }
}

export function describePending({
  id,
  since,
  state,
  stores,
  predicates,
  added,
  removed,
  problem,
}: PendingChange): string {
  return [
    `Change ${id} of ${since}: ${state}, and waits for ${stores.join(', ') || 'the journal'}.`,
    `  It adds ${counted(added, 'atom')} and removes ${removed}, of ${predicates.join(', ')}.`,
    `  ${problem}`,
  ].join('\n');
}

async function ask({ access }: Config, url: string, query: string, id?: string): Promise<PendingChange[]> {
  const adminRole = [...(access.roles?.values() ?? [])].find(({ admin, token }) => admin && token);
  const token = access.adminToken ?? adminRole?.token ?? process.env['BERING_ADMIN_TOKEN']?.trim();
  if (!token) throw badInput(`To ask the gateway at ${url}, set BERING_ADMIN_TOKEN to its token`);
  const reply = (await fetch(`${url}/graphql`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', authorization: `Bearer ${token}` },
    body: JSON.stringify({ query, variables: { id } }),
    redirect: 'error',
  })
    .then((response) => response.json())
    .catch((error: unknown) => ({ errors: [{ message: messageOf((error as Error).cause ?? error) }] }))) as {
    data?: { changes: PendingChange[] };
    errors?: { message: string }[];
  };
  if (reply.errors) throw badInput(`The gateway at ${url} says: ${reply.errors[0]!.message}`);
  return reply.data!.changes.map((change) => ({
    ...change,
    state: change.state.toLowerCase().replace('_', ' ') as PendingChange['state'],
  }));
}
