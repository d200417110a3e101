import { buildClientSchema, getIntrospectionQuery, printSchema, validateSchema } from 'graphql';
import assert from 'node:assert/strict';
import { it, type TestContext } from 'node:test';
import { startGateway } from '../support/gateway.js';
import { scratch } from '../support/scratch.js';

async function serve(t: TestContext, schemaPerRole: boolean) {
  const g = await startGateway(
    scratch({
      'bering.yaml': `
stores: { main: { kind: sqlite, path: main.db } }
schema: schema.graphql
rules: [rules.dlgp]
access:
  schemaPerRole: ${schemaPerRole}
  roles:
    guest: { token: guest, deny: [salary, vault, grade] }
    staff: { token: staff }
    nobody: { token: nobody, allow: [] }`,
      'rules.dlgp': 'cost(P, S) :- salary(P, S).',
      'schema.graphql': `
enum Grade { SENIOR }
type Person @class(predicate: "person") {
  id: ID!
  name: String! @property(predicate: "name")
  salary: Int! @property(predicate: "salary")
  cost: Int! @property(predicate: "cost")
  grade: Grade @property(predicate: "grade")
  vault: Vault! @property(predicate: "opens")
}
type Vault @class(predicate: "vault") { id: ID! }`,
    }),
  );
  t.after(() => g.close());
  const text = 'person(ann). name(ann, "Ann"). salary(ann, 10). opens(ann, v). vault(v).';
  await g.data('mutation ($text: String!) { addAtoms(text: $text) { added } }', { text }, { admin: true });
  return g;
}

it('a required field that a role may not see is null for it, and the rest of the reply stands', async (t) => {
  const g = await serve(t, false);
  const query = '{ personList { nodes { name salary cost vault { id } } } }';
  const nodes = async (token: string) => (await g.data(query, {}, { token })).personList.nodes;
  for (let i = 0; i < 2; i++) {
    assert.deepEqual(await nodes('staff'), [{ name: 'Ann', salary: 10, cost: 10, vault: { id: 'v' } }]);
    assert.deepEqual(await nodes('guest'), [{ name: 'Ann', salary: null, cost: null, vault: null }]);
  }
});

it("a role's own schema names nothing that it may not see or do", async (t) => {
  const g = await serve(t, true);
  async function sdlOf(how: object) {
    const schema = buildClientSchema(await g.data(getIntrospectionQuery(), {}, how));
    assert.deepEqual(validateSchema(schema), []);
    return printSchema(schema);
  }
  assert.match(await sdlOf({ admin: true }), /createVault/);
  assert.match(await sdlOf({ token: 'staff' }), /salary: Int!/);
  assert.doesNotMatch(await sdlOf({ token: 'staff' }), /type Mutation/);
  assert.match(await sdlOf({ token: 'guest' }), /name: String!/);
  assert.doesNotMatch(await sdlOf({ token: 'guest' }), /salary|vault|grade|SENIOR/i);
  assert.doesNotMatch(await sdlOf({ token: 'nobody' }), /Person/);
  assert.doesNotMatch((await g.data('{ _service { sdl } }', {}, { token: 'guest' }))._service.sdl, /salary|vault/i);

  const query = '{ personList { nodes { salary } } }';
  await g.data(query, {}, { token: 'staff' });
  assert.match((await g.request(query, {}, { token: 'guest' })).errors![0].message, /^Cannot query field "salary"/);
  assert.doesNotMatch(
    JSON.stringify(await g.request('{ personList { nodes { salar } } }', {}, { token: 'guest' })),
    /salary/,
  );
  assert.equal((await g.data('{ person(id: "ann") { name } }', {}, { token: 'guest' })).person.name, 'Ann');
});
