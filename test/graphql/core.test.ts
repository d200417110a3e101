import assert from 'node:assert/strict';
import { readFileSync, existsSync } from 'node:fs';
import { after, describe, test } from 'node:test';
import fc from 'fast-check';
import { buildClientSchema, buildSchema, findBreakingChanges, getIntrospectionQuery } from 'graphql';
import { auditServer } from 'graphql-http';
import { startGateway } from '../support/gateway.js';
import { scratch } from '../support/scratch.js';

const CONFIG = `
prefixes: { ex: "http://example.org/" }
stores:
  people: { kind: sqlite, path: people.db }
  social: { kind: oxigraph, path: social, predicates: [knows, "ex:likes"] }
`;
const admin = { admin: true };
const ADD = 'mutation ($text: String) { addAtoms(text: $text) { added removed } }';
const REMOVE = 'mutation ($text: String) { removeAtoms(text: $text) { added removed } }';

const gateway = await startGateway(scratch({ 'bering.yaml': CONFIG }));
after(() => gateway.close());
await gateway.data(
  ADD,
  {
    text: 'name(ada, "Ada"). name(bob, "Bob"@en). age(ada, 36). knows(ada, bob). knows(bob, cy). ex:likes(bob, ex:tea). person(ada).',
  },
  admin,
);

async function answers(query: string, fields = 'rows', args = '') {
  return (await gateway.data(`query ($query: String!) { answers(query: $query ${args}) { ${fields} } }`, { query }))
    .answers;
}

async function errorOf(...request: Parameters<typeof gateway.request>) {
  const [error] = (await gateway.request(...request)).errors!;
  return { message: error.message as string, ...error.extensions };
}

describe('answers', () => {
  test('joins across stores, as terms and as plain records, with the plan', async () => {
    const found = await answers(
      '?(N, Age, Thing) :- name(X, N), age(X, Age), knows(X, Y), ex:likes(Y, Thing).',
      'columns rows records count complete warnings plan { steps { stores calls } }',
    );
    const { plan, ...rest } = found;
    assert.deepEqual(rest, {
      columns: ['N', 'Age', 'Thing'],
      rows: [['"Ada"', '36', '<http://example.org/tea>']],
      records: [{ N: 'Ada', Age: 36, Thing: 'http://example.org/tea' }],
      count: 1,
      complete: true,
      warnings: [],
    });
    assert.deepEqual(new Set(plan.steps.flatMap((step: any) => step.stores)), new Set(['people', 'social']));
  });

  test('takes params as terms, never as query text', async () => {
    const ask = (params: object) =>
      gateway.request('query ($params: KbJSON) { answers(query: "?(X) :- name(X, N)", params: $params) { rows } }', {
        params,
      });
    assert.deepEqual((await ask({ N: '"Ada"' })).data.answers.rows, [['ada']]);
    assert.equal((await ask({ N: '"Ada"), knows(X, Y' })).errors![0].extensions.code, 'BAD_INPUT');
    assert.match((await ask({ M: '"Ada"' })).errors![0].message, /\bM\b/);
  });

  test('knows both spellings of a class, and triple', async () => {
    assert.deepEqual((await answers('?(C) :- rdf:type(ada, C)')).rows, [['person']]);
    const { rows } = await answers('?(P) :- triple(ada, P, O)');
    assert.deepEqual(rows.flat().sort(), ['<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>', 'age', 'knows', 'name']);
  });

  test('warns of an unknown predicate, and locates a syntax error', async () => {
    assert.deepEqual(await answers('?(X) :- knwos(X, Y)', 'rows warnings'), {
      rows: [],
      warnings: ['No store and no rule knows the predicate knwos/2. Did you mean knows/2?'],
    });
    const { code, line, column } = await errorOf('{ answers(query: "?(X) :-\\n  knows(X Y)") { rows } }');
    assert.deepEqual({ code, line, column }, { code: 'BAD_INPUT', line: 2, column: 11 });
  });

  test('pages give each lasting row once, while other rows come and go', async () => {
    const lasting = Array.from({ length: 1500 }, (_, i) => `n${i}`);
    await gateway.data(ADD, { text: lasting.map((name) => `item(${name}).`).join(' ') }, admin);
    const walk = fc.asyncProperty(fc.array(fc.integer({ min: 1, max: 700 }), { minLength: 3 }), async (sizes) => {
      const seen: string[] = [];
      for (let page = 0, after = null, more = true; more; page++) {
        const first = page < sizes.length ? sizes[page] : 700;
        const { rows, pageInfo } = await answers(
          '?(X) :- item(X)',
          'rows pageInfo { hasNextPage endCursor }',
          `first: ${first} after: ${JSON.stringify(after)}`,
        );
        assert.ok(pageInfo.hasNextPage ? rows.length === first : rows.length <= first!);
        seen.push(...rows.flat());
        ({ hasNextPage: more, endCursor: after } = pageInfo);
        await gateway.data(page % 2 ? REMOVE : ADD, { text: 'item(a). item(z). item(n5x).' }, admin);
      }
      assert.deepEqual(seen.filter((name) => /^n\d+$/.test(name)).sort(), lasting.toSorted());
    });
    await fc.assert(walk, { seed: 3, numRuns: 6 });
  });

  test("refuses another query's cursor", async () => {
    const { pageInfo } = await answers('?(X) :- knows(X, Y)', 'pageInfo { endCursor }', 'first: 1');
    const error = await errorOf(`{ answers(query: "?(X) :- name(X, Y)", after: "${pageInfo.endCursor}") { rows } }`);
    assert.equal(error.code, 'BAD_INPUT');
  });
});

test('entails, check and enumerate; sibling fields share one store call', async () => {
  const calls: string[] = [];
  const listen = ({ operation }: { operation: string }) => calls.push(operation);
  gateway.kb.federation.events.on('call', listen);
  const data = await gateway.data(`{
    a: check(predicate: "knows", terms: ["ada", "bob"])
    b: check(predicate: "knows", terms: ["bob", "ada"])
    c: enumerate(predicate: "knows", pattern: ["ada", null]) { atoms { predicate terms store } }
    d: enumerate(predicate: "knows", pattern: ["cy", null]) { atoms { terms } }
  }`);
  gateway.kb.federation.events.off('call', listen);
  const c = { atoms: [{ predicate: 'knows', terms: ['ada', 'bob'], store: 'social' }] };
  assert.deepEqual(data, { a: true, b: false, c, d: { atoms: [] } });
  assert.deepEqual(calls.sort(), ['check', 'enumerate']);
  assert.deepEqual(
    await gateway.data('{ yes: entails(query: "? :- knows(X, cy)") no: entails(query: "? :- knows(cy, X)") }'),
    { yes: true, no: false },
  );
});

test('stores and predicates say what lives where', async () => {
  const { stores, predicates } = await gateway.data(
    '{ stores { name kind available } predicates { name arity stores atomCount } }',
  );
  assert.deepEqual(stores, [
    { name: 'people', kind: 'sqlite', available: true },
    { name: 'social', kind: 'oxigraph', available: true },
  ]);
  assert.deepEqual(
    predicates.find(({ name }: any) => name === 'knows'),
    { name: 'knows', arity: 2, stores: ['social'], atomCount: 2 },
  );
});

describe('mutations', () => {
  test('need the admin token', async () => {
    assert.equal((await errorOf(ADD, { text: 'p(a).' })).code, 'UNAUTHENTICATED');
    assert.equal((await errorOf(ADD, { text: 'p(a).' }, { token: 'wrong' })).code, 'UNAUTHENTICATED');
  });

  test('count only what changed', async () => {
    const text = 'knows(dan, eve). age(dan, 9007199254740993). knows(dan, eve).';
    assert.deepEqual(await gateway.data(ADD, { text }, admin), { addAtoms: { added: 2, removed: 0 } });
    assert.deepEqual(await gateway.data(ADD, { text }, admin), { addAtoms: { added: 0, removed: 0 } });
    assert.deepEqual((await answers('?(A) :- age(dan, A)', 'records')).records, [{ A: '9007199254740993' }]);
    assert.deepEqual(await gateway.data(REMOVE, { text }, admin), { removeAtoms: { added: 0, removed: 2 } });
  });

  test('write nothing if any part is bad, and do not drop a rule', async () => {
    for (const bad of ['age(fay, ', 'p(X) :- q(X).']) {
      assert.equal((await errorOf(ADD, { text: `knows(fay, gus). ${bad}` }, admin)).code, 'BAD_INPUT');
      assert.deepEqual((await answers('?(Y) :- knows(fay, Y)')).rows, []);
    }
  });

  test('give each statement unknowns of its own, which can be asked for again', async () => {
    await gateway.data(ADD, { text: 'wears(M, S), knows(M, ada). wears(M, S).' }, admin);
    const { rows } = await answers('?(M, S) :- wears(M, S)');
    assert.equal(new Set(rows.flat()).size, 4);
    const [[friend]] = (await answers('?(M) :- knows(M, ada)')).rows;
    assert.equal((await answers(`?(S) :- wears(${friend}, S)`)).rows.length, 1);
  });
});

test('the GraphQL-over-HTTP audit finds no error', async () => {
  const results = await auditServer({ url: `${gateway.url}/graphql` });
  assert.ok(results.length > 50);
  assert.deepEqual(
    results.filter(({ status }) => status === 'error' || status === 'warn').map(({ name }) => name),
    [],
  );
});

const contract = new URL('../../../shared/core.graphql', import.meta.url);
test('the API keeps the core contract', { skip: !existsSync(contract) && 'there is no ../shared' }, async () => {
  const served = buildClientSchema(await gateway.data(getIntrospectionQuery()));
  const changes = findBreakingChanges(buildSchema(readFileSync(contract, 'utf8')), served);
  assert.deepEqual(
    changes.filter(({ type }) => !type.startsWith('DIRECTIVE')),
    [],
  );
});
