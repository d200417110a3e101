import assert from 'node:assert/strict';
import fc from 'fast-check';
import { startGateway, type TestGateway } from '../support/gateway.js';
import { scratch } from '../support/scratch.js';
import { sparqlQuery, typedQuery } from './queries.js';
import { RULES, SCHEMA } from './shop.js';

export interface Placement {
  /** The config of each store that has views. */
  stores: Record<string, object>;
  /** For the managed store. */
  facts?: string[];
  managed?: 'sqlite' | 'oxigraph';
}

const RUNS = Number(process.env['PUSHDOWN_RUNS'] ?? 40);

async function serve({ stores, facts = [], managed = 'sqlite' }: Placement, config: object) {
  const all = { local: { kind: managed, path: 'local' }, ...stores };
  const settings = {
    prefixes: { ex: 'http://example.org/' },
    schema: 'schema.graphql',
    rules: ['rules.dlgp'],
    stores: all,
    ...config,
  };
  const gateway = await startGateway(
    scratch({ 'bering.yaml': JSON.stringify(settings), 'schema.graphql': SCHEMA, 'rules.dlgp': RULES }),
  );
  if (facts.length) await gateway.kb.addAtoms({ text: facts.join('\n') });
  return gateway;
}

/**
 * Asks random queries of a gateway that pushes down, with every size threshold low, and of one that only enumerates and
 * checks. `expected` are patterns that some of the first one's plans must show, so that the comparison is of something.
 */
export async function assertSameAnswers(placement: Placement, seed: number, expected: RegExp[], runs = RUNS) {
  const patience = { timeoutMs: 300_000, storeTimeoutMs: 300_000 };
  const limits = { ...patience, minOrderedRows: 1, maxSentKeys: 6 };
  const [on, off] = await Promise.all([
    serve(placement, { limits }),
    serve(placement, { limits: patience, pushDown: false }),
  ]);
  const unseen = new Set(expected);
  async function same(query: string, variables: object, normalise = (data: any) => data) {
    const ask = (gateway: TestGateway) => gateway.request(query, variables, { plan: true });
    const [ours, reference] = await Promise.all([ask(on), ask(off)]);
    const plan: string = ours.extensions?.plan?.text ?? '';
    for (const pattern of unseen) if (pattern.test(plan)) unseen.delete(pattern);
    assert.doesNotMatch(reference.extensions?.plan?.text ?? '', /native|in order|ordered index/);
    const problem = `${query}\n${JSON.stringify(variables)}\n${plan}`;
    assert.doesNotMatch(plan, /refused the statement/, problem);
    const [found, wanted] = [ours, reference].map(({ data, errors }) => ({
      data: data && normalise(data),
      codes: [...new Set(errors?.map((error) => error.extensions?.code ?? error.message))],
    }));
    assert.ok(
      wanted!.codes.every((code) => code === 'CONSTRAINT_VIOLATED'),
      JSON.stringify(reference.errors) + problem,
    );
    assert.deepEqual(found, wanted, `${JSON.stringify(found)}\nis not\n${JSON.stringify(wanted)}\n${problem}`);
    return ours.data?.result;
  }
  try {
    for (const query of fc.sample(typedQuery, { seed, numRuns: runs })) {
      let page = await same(query, {});
      for (let more = 2; more > 0 && page?.pageInfo?.hasNextPage && page.pageInfo.endCursor; more--)
        page = await same(query, { after: page.pageInfo.endCursor });
    }
    for (const { query, isOrdered } of fc.sample(sparqlQuery, { seed, numRuns: runs }))
      await same('query ($query: String!) { answers(query: $query) { rows } }', { query }, ({ answers: { rows } }) =>
        isOrdered ? rows : rows.map(String).sort(),
      );
    assert.deepEqual([...unseen], []);
  } finally {
    await Promise.all([on.close(), off.close()]);
  }
}
