import assert from 'node:assert/strict';
import { after, describe, it } from 'node:test';
import { startGateway } from '../support/gateway.js';
import { scratch } from '../support/scratch.js';

const gateway = await startGateway(
  scratch({
    'bering.yaml': '{ schema: schema.graphql, stores: { local: { kind: sqlite, path: db } }, limits: { maxRows: 50 } }',
    'schema.graphql': `
      type Town @class(predicate: "town") { id: ID! name: String @property(predicate: "name") code: Int @property(predicate: "code") @unique }
      type TownEdge @class(predicate: "border") { id: ID! }`,
  }),
);
after(() => gateway.close());
await gateway.kb.addAtoms({
  text: `town(a), name(a, "Straße"@de), code(a, 1), town(b), name(b, "ΟΔΟΣ"), code(b, 2), town(c), name(c, "Éa"), code(c, 2), town(d).`,
});

describe('finding objects', () => {
  it('ignores case beyond ASCII', async () => {
    for (const [test, expected] of Object.entries({
      'eq: "STRASSE"': 'a',
      'endsWith: "σ"': 'b',
      'contains: "δος"': 'b',
      'startsWith: "éA"': 'c',
      'in: ["éa", "strasse"]': 'ac',
      'notIn: ["éa"]': 'ab',
    })) {
      const { townList } = await gateway.data(
        `{ townList(where: { name: { ${test}, ignoreCase: true } }) { nodes { id } } }`,
      );
      assert.equal(townList.nodes.map(({ id }: any) => id).join(''), expected, test);
    }
  });

  it('looks up by a unique field, and warns if it is not', async () => {
    const query =
      '{ one: townByCode(code: 1) { name } none: townByCode(code: 9) { id } two: townByCode(code: 2) { id } }';
    const { data, extensions } = await gateway.request(query);
    assert.deepEqual(data, { one: { name: 'Straße' }, none: null, two: { id: 'b' } });
    assert.match(extensions.warnings.join(), /Town.code is @unique/);
  });

  it("leaves the user's own type its name", async () => {
    const { townList } = await gateway.data('{ townList(first: 1) { edges { __typename } } }');
    assert.deepEqual(townList.edges, [{ __typename: 'TownEdge_' }]);
  });

  it('refuses a page that makes no sense, or lies past the limit', async () => {
    for (const [args, expected] of Object.entries({
      'first: 1, last: 1': /BAD_INPUT .*backwards/,
      'offset: -1': /BAD_INPUT .*negative/,
      'before: "x"': /BAD_INPUT "before"/,
      'offset: 51': /LIMIT_EXCEEDED .*offset/,
    })) {
      const { errors } = await gateway.request(`{ townList(${args}) { nodes { id } } }`);
      assert.match(`${errors?.[0].extensions.code} ${errors?.[0].message}`, expected);
    }
  });
});
