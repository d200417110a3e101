import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { writeStatement } from '../../src/formats/index.js';
import { bodyOf, isName, type Atom, type Term } from '../../src/logic/index.js';
import { naiveAnswers, naiveChase } from '../support/naive-chase.js';
import { randomFacts, randomRules, type Features } from '../support/random-rules.js';
import { cases } from './harness.js';
import { project, serve } from './served.js';

const SCHEMA = `type Thing @class(predicate: "a") {
  id: ID!  next: [Thing!]! @property(predicate: "p")  numbers: [Float!]! @derived(query: "?(X, Y) :- q(X, Y), isnumeric(Y) = true.")  label: String @property(predicate: "label") }`;
const open = (t: Parameters<typeof serve>[0], rules = '', facts = '') =>
  serve(t, project(rules, { schema: 'schema.graphql' }, { 'schema.graphql': SCHEMA }), facts);

test('a typed filter finds text that a rule over predicates concludes', async (t) => {
  const g = await open(
    t,
    'triple(S, Q, O) :- triple(S, P, O), sub(P, Q).',
    'a(k), a(r), sub(nick, label), nick(k, "Koeln"@de), label(r, "Rome"@en).',
  );
  const { thingList } = await g.data('{ thingList(where: { label: { eq: "Koeln" } }) { nodes { id } } }');
  assert.deepEqual(thingList.nodes, [{ id: 'k' }]);
});

const KINDS: Record<string, Features> = {
  'heads that range over predicates': { generic: true, genericHeads: true },
  'equality rules': { equality: true },
  aggregates: { aggregates: true },
};

for (const [kind, features] of Object.entries(KINDS)) {
  test(`with ${kind}, typed lists, lookups and filters agree with the naive chase`, async (t) => {
    const g = await open(t);
    const NAMES = ['k', 'm', 'n', 'o'];
    const members = NAMES.map((name): Atom => ({ predicate: 'a', terms: [name] }));
    const fields = '{ id next { id } numbers }';
    const query = `{ thingList { totalCount nodes ${fields} } linked: thingList(where: { next: { some: {} } }) { nodes { id } }
      ${NAMES.map((name) => `${name}: thing(id: "${name}") ${fields}`).join(' ')} }`;
    const property = fc.asyncProperty(randomRules(features), randomFacts(14, features), async (rules, drawn) => {
      const facts = [...members, ...drawn.filter(({ terms }) => !terms.includes('_:u'))];
      const model = naiveChase(facts, rules, { maxAtoms: 120 });
      fc.pre(model.complete && !model.violated && rules.every(({ body }) => body.atoms.length > 0));
      const ask = (answer: Term[], ...atoms: [Term, ...Term[]][]) =>
        naiveAnswers(
          { kind: 'query', answer, body: bodyOf(atoms.map(([predicate, ...terms]) => ({ predicate, terms }))) },
          model,
        ).flat();
      const expected = (id: Term) => ({
        next: ask(['Y'], ['p', id, 'Y'], ['a', 'Y']).sort(),
        numbers: ask(['Y'], ['q', id, 'Y'])
          .filter((term) => !isName(term))
          .map(Number)
          .sort(),
      });
      const shown = ({ next, numbers }: any) => ({
        next: next.map(({ id }: any) => id).sort(),
        numbers: numbers.sort(),
      });
      const text = rules.map(writeStatement).join('\n');
      await g.kb.change(async () => ({ add: facts, remove: [] }));
      try {
        assert.equal(await g.mutate('addRules', text), undefined);
        const data = await g.data(query);
        const all = ask(['X'], ['a', 'X']).sort();
        assert.equal(data.thingList.totalCount, all.length, text);
        assert.deepEqual(data.thingList.nodes.map(({ id }: any) => id).sort(), all, text);
        assert.deepEqual(
          data.linked.nodes.map(({ id }: any) => id).sort(),
          all.filter((id) => expected(id).next.length),
          text,
        );
        for (const node of data.thingList.nodes) assert.deepEqual(shown(node), expected(node.id), text);
        for (const name of NAMES) assert.deepEqual(shown(data[name]), expected(name), text);
      } finally {
        await g.mutate('removeRules', text);
        await g.kb.change(async () => ({ add: [], remove: facts }));
      }
    });
    await fc.assert(property, cases(12));
  });
}
