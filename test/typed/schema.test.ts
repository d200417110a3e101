import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { buildClientSchema, getIntrospectionQuery, validateSchema } from 'graphql';
import { typedModule } from '../../src/graphql/typed/index.js';
import { DEFAULT_LIMITS, STANDARD_PREFIXES } from '../../src/logic/index.js';
import { serve, threeStores } from './project.js';

const TYPES = ['Tech', 'Techs', 'TechList', 'TechWhere', 'tech', 'Answers', 'Kb', 'Order_Details', '_2024', 'Object'];
const FIELDS = ['and', 'not', 'isNull', 'nodes', 'count', 'key', 'constructor', 'toString', 'then', 'level', 'row'];
const { data } = await serve(
  {
    'bering.yaml': threeStores(['p0'], ['p1']),
    'schema.graphql': `
      ${TYPES.map((name, i) => `type ${name} @class(predicate: "<class ${i}>") { id: ID! }`.replace(' ' + i, `%20${i}`)).join('\n')}
      type Odd @class(predicate: "<naïve>") {
        id: ID!
        ${FIELDS.map((name, i) => `${name}: Int @property(predicate: "p${i}")`).join('\n')}
        parts: [Odd!]! @property(predicate: "part")
        partsAggregate: Int @property(predicate: "p1")
      }`,
  },
  `${TYPES.map((_, i) => `<class%20${i}>(o${i}).`).join(' ')}
   <naïve>(x). part(x, x). ${FIELDS.map((_, i) => `p${i}(x, ${i}).`).join(' ')}`,
);

describe('a mistake in the SDL is reported with its line', () => {
  const field = (text: string) => `type A @class(predicate: "a") {\n  id: ID!\n  ${text}\n}`;
  const mistakes: [string, number, RegExp][] = [
    ['type A @class(predicate: "a") {\n  id: ID!\n', 3, /Syntax Error/],
    ['\ntype A { id: ID! }', 2, /needs @class/],
    ['\ntype A @class(predicat: "a") { id: ID! }', 2, /Did you mean "predicate"/],
    ['\ntype A @class(predicate: "no:a") { id: ID! }', 2, /prefix/],
    ['\ntype A @class(predicate: "a") { n: Int @property(predicate: "n") }', 2, /needs the field "id: ID!"/],
    ['\ntype Query @class(predicate: "a") { id: ID! }', 2, /reserved/],
    ['\n\ninterface I { id: ID! }', 3, /interface type definition/],
    ['enum E { X }', 1, /no @class type/],
    [`${field('')}\n${field('')}`, 5, /defined twice/],
    [field('name: String'), 3, /needs one of @property and @derived/],
    [field('name: Strin @property(predicate: "n")'), 3, /Did you mean "String"/],
    [field('name: String @propery(predicate: "n")'), 3, /Did you mean "property"/],
    [field('name: String @property(predicate: "n", inverse: "yes")'), 3, /true or false/],
    [field('name(x: Int): String @property(predicate: "n")'), 3, /cannot declare arguments/],
    [field('name: [[String]] @property(predicate: "n")'), 3, /list of lists/],
    [field('age: Int @property(predicate: "n", language: "en")'), 3, /Only a String field/],
    [field('name: String @derived(query: "?(X) :- p(X, Y).")'), 3, /two answers/],
    [field('name: String @derived(query: "?(X, Y) :- p(X, .")'), 3, /In the query of @derived/],
    [field('name: String @derived(query: "?(X, Y) :- p(X).")'), 3, /Y/],
  ];
  for (const [text, line, message] of mistakes)
    test(String(message), () => {
      const read = () =>
        typedModule({ text, file: 'my.graphql' }, { prefixes: STANDARD_PREFIXES, limits: DEFAULT_LIMITS });
      assert.throws(read, (error: any) => {
        assert.match(error.message, message);
        assert.match(error.message, /my\.graphql/);
        assert.deepEqual([error.code, error.details.line], ['BAD_INPUT', line]);
        return true;
      });
    });

  test('and stops the start', () =>
    assert.rejects(
      serve({ 'bering.yaml': threeStores([], []), 'schema.graphql': field('name: Strin @property(predicate: "n")') }),
      /schema\.graphql\D+3.*Unknown type "Strin"/s,
    ));
});

describe('generated names never collide', () => {
  test('the schema is valid', async () => {
    assert.deepEqual(validateSchema(buildClientSchema(await data(getIntrospectionQuery()))), []);
  });

  test('each type has its own lookup and list', async () => {
    const reply = await data(`{
      tech(id: "o0") { id } techs(id: "o1") { id } techList(id: "o2") { id } techWhere(id: "o3") { id }
      tech_(id: "o4") { id } answers_(id: "o5") { id } kb(id: "o6") { id } order_Details(id: "o7") { id }
      _2024(id: "o8") { id } object(id: "o9") { id }
      techList_(where: { id: { eq: "o0" } }) { totalCount }
    }`);
    assert.deepEqual(Object.values(reply), [...TYPES.map((_, i) => ({ id: `o${i}` })), { totalCount: 1 }]);
  });

  test("a field may have a name of ours, or of JavaScript's", async () => {
    const all = FIELDS.join(' ');
    const values = Object.fromEntries(FIELDS.map((name, i) => [name, i]));
    const where = { and_: { eq: 0 }, not_: { eq: 1 }, isNull_: { eq: 2 }, constructor: { eq: 6 }, then: { eq: 8 } };
    const reply = await data(
      `query ($where: OddWhere, $orderBy: [OddOrderBy!]) {
        oddList(where: $where, orderBy: $orderBy) { nodes { ${all} partsAggregate partsAggregate_ { count } } }
        oddAggregate { sum { ${all} } groups(by: [{ key: true, count: true }]) { count key { key count } } }
      }`,
      { where, orderBy: [{ toString: 'ASC' }] },
    );
    assert.deepEqual(reply, {
      oddList: { nodes: [{ ...values, partsAggregate: 1, partsAggregate_: { count: 1 } }] },
      oddAggregate: { sum: values, groups: [{ count: 1, key: { key: 5, count: 4 } }] },
    });
    const { updateOdd } = await data(`mutation ($set: OddInput) { updateOdd(id: "x", set: $set) { ${all} } }`, {
      set: { then: 80 },
    });
    assert.deepEqual(updateOdd, { ...values, then: 80 });
  });
});
