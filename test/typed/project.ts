import assert from 'node:assert/strict';
import { after } from 'node:test';
import { startGateway } from '../support/gateway.js';
import { scratch } from '../support/scratch.js';

export type Project = Awaited<ReturnType<typeof serve>>;

/** SQLite `a`, which takes what no other claims, Oxigraph `b` and SQLite `c`. */
export function threeStores(b: string[], c: string[], more = '') {
  return `
schema: schema.graphql
stores:
  a: { kind: sqlite, path: a.db }
  b: { kind: oxigraph, path: b, predicates: ${JSON.stringify(b)} }
  c: { kind: sqlite, path: c.db, predicates: ${JSON.stringify(c)} }
${more}`;
}

/** Serves these files, or this folder, until the test file ends. Call it at the top level. */
export async function serve(files: Record<string, string> | string, facts = '') {
  const gateway = await startGateway(typeof files === 'string' ? files : scratch(files));
  after(() => gateway.close());
  if (facts) await gateway.kb.addAtoms({ text: facts });
  async function data(query: string, variables?: Record<string, unknown>) {
    const reply = await gateway.request(query, variables, { admin: true });
    assert.deepEqual(reply.errors, undefined);
    return reply.data as any;
  }
  return {
    gateway,
    data,
    /** The first error of a request that must fail. */
    async error(query: string, variables?: Record<string, unknown>) {
      const { errors } = await gateway.request(query, variables, { admin: true });
      assert.ok(errors?.length, `no error from ${query}`);
      return { message: errors[0]!.message as string, code: errors[0]!.extensions?.['code'] };
    },
    /** The data, with the calls that the stores got for it and the rows that they gave. */
    async measured(query: string, variables?: Record<string, unknown>) {
      const cost = { calls: 0, rows: 0 };
      const count = ({ rows }: { rows: number }) => void (cost.calls++, (cost.rows += rows));
      gateway.kb.federation.events.on('call', count);
      try {
        const reply = await gateway.request(query, variables, { admin: true, plan: true });
        assert.deepEqual(reply.errors, undefined);
        return { data: reply.data as any, plan: reply.extensions.plan.text as string, ...cost };
      } finally {
        gateway.kb.federation.events.off('call', count);
      }
    },
  };
}
