import fc from 'fast-check';
import assert from 'node:assert/strict';
import { it } from 'node:test';
import { writeStatement } from '../../src/formats/index.js';
import { allAtoms, atomText, makeAtom, type Atom } from '../../src/logic/index.js';
import { startGateway, type TestGateway } from '../support/gateway.js';
import { naiveChase } from '../support/naive-chase.js';
import { CONSTANTS, PREDICATES, randomFacts, randomQuery, randomRules } from '../support/random-rules.js';
import { scratch } from '../support/scratch.js';
import { PATIENT, SECRET, assertAlike, rulesOf, withoutRows, type Asker, type TestRole } from './reference.js';
import { RULES, atomsOfShop, iri, shopProject, term, type ShopData } from './shop.js';

/** For a deeper search, set POLICY_RUNS and POLICY_SEED. */
const RUNS = Number(process.env['POLICY_RUNS'] ?? 3);
const options = {
  seed: Number(process.env['POLICY_SEED'] ?? 16),
  numRuns: RUNS,
  endOnFailure: true,
  includeErrorInReport: true,
};
const among = <T>(...values: T[]) => fc.constantFrom(...values);
const some = <T>(item: fc.Arbitrary<T>, least: number, most: number) =>
  fc.array(item, { minLength: least, maxLength: most, size: 'max' });
const callersWith = (who: fc.Arbitrary<unknown>) =>
  some(fc.record({ roles: among(['one'], ['one'], ['two'], ['one', 'two']), who }), 4, 4);

async function withGateways(
  folders: [string, string],
  atoms: Atom[],
  work: (pair: { guarded: TestGateway; plain: TestGateway }) => Promise<void>,
) {
  const [guarded, plain] = await Promise.all([startGateway(folders[0]), startGateway(folders[1])]);
  try {
    await guarded.kb.change(async () => ({ add: atoms, remove: [] }));
    await work({ guarded, plain });
  } finally {
    await Promise.all([guarded.close(), plain.close()]);
  }
}

/** The ways to stated atoms that go round the query engine. */
function statedQuestions(atoms: Atom[]): Record<string, (asker: Asker) => Promise<unknown>> {
  const aliased = (field: (atom: Atom) => string) => `{ ${atoms.map((atom, i) => `a${i}: ${field(atom)}`).join(' ')} }`;
  const args = ({ predicate, terms }: Atom) => `predicate: "${predicate}", terms: ${JSON.stringify(terms)}`;
  const { predicate: name, terms } = atoms[0]!;
  const predicate = { name, arity: terms.length };
  const noKeys = { size: 1, columns: [] };
  const variables = terms.map((_, i) => `V${i}`);
  return {
    export: ({ exported }) => exported(),
    triples: ({ answers }) => answers('SELECT ?s ?p ?o { ?s ?p ?o } ORDER BY ?s ?p ?o', 'AUTO', 12),
    counts: ({ sparql }) => sparql('SELECT ?p (COUNT(*) AS ?n) { ?s ?p ?o } GROUP BY ?p'),
    check: ({ graphql }) => graphql(aliased((atom) => `check(${args(atom)})`)),
    why: ({ graphql }) => graphql(aliased((atom) => `why(${args(atom)}) { predicate }`)),
    enumerate: async ({ graphql }) => {
      const { enumerate } = await graphql(
        `{ enumerate(predicate: "${name}", pattern: [${terms.map(() => 'null')}]) { atoms { terms } } }`,
      );
      return enumerate.atoms.map(({ terms }: Atom) => String(terms)).sort();
    },
    peerEnumerate: ({ peer }) => peer({ call: 'enumerate', predicate, bound: [], keys: noKeys }),
    peerCheck: ({ peer }) =>
      peer({ call: 'check', atoms: { predicate, rows: { size: 1, columns: terms.map((one) => [one]) } } }),
    peerJoin: ({ peer }) =>
      peer({
        call: 'join',
        atoms: [{ predicate: name, terms: variables }],
        bound: [],
        keys: noKeys,
        outputs: variables,
      }),
  };
}

it('random rules, policies and queries give what they would if the hidden atoms were deleted', async () => {
  const features = { negation: true, comparisons: true, generic: true };
  const policy = fc.oneof(
    among(
      '?(X) :- p(X, $who).',
      '?(X) :- q($who, Y), r(Y, X).',
      '?(X) :- t(X, Y, _), not b(Y), Y != $who.',
      '?(X) :- c(X).',
    ),
    randomQuery(features)
      .filter(({ answer, body }) => /^[XYZ]$/.test(answer[0] ?? '') && allAtoms(body).length < 3)
      .map((query) => writeStatement({ ...query, answer: query.answer.slice(0, 1) })),
  );
  const role = fc.record({
    deny: among<string[]>([], [], ['q'], ['a', 't']),
    rows: fc.dictionary(among('a', 'b'), some(policy, 0, 2), { minKeys: 1, maxKeys: 2, noNullPrototype: true }),
  });
  const cases = fc.record({
    facts: randomFacts(30).filter(({ length }) => length > 12),
    rules: fc.oneof(randomRules(features, 4), randomRules({ equality: true, existentials: true }, 3)),
    roles: fc.record({ one: role, two: role }),
    callers: callersWith(among<unknown>(1, 2, [1, 2], 'k', undefined)),
    queries: some(randomQuery(features), 5, 5),
    inGraph: fc.subarray(PREDICATES.map(({ name }) => name)),
  });
  let partial = 0;
  const property = fc.asyncProperty(cases, async ({ queries, inGraph, ...world }) => {
    const { facts, rules, roles } = world;
    const model = naiveChase(facts, rules, { maxAtoms: 200 });
    fc.pre(model.complete && !model.violated);
    const others = PREDICATES.map(({ name }) => name).filter((name) => !inGraph.includes(name));
    const stores = {
      main: { kind: 'sqlite', path: 'main.db', predicates: others },
      graph: { kind: 'oxigraph', path: 'graph', predicates: inGraph },
    };
    const project = (roles: Record<string, TestRole>) =>
      scratch({
        'bering.yaml': JSON.stringify({
          stores,
          rules: 'rules.dlgp',
          limits: { ...PATIENT, maxDerivedAtoms: 500, maxRewritings: 200 },
          access: { jwt: { secret: SECRET }, roles },
        }),
        'rules.dlgp': rules.map(writeStatement).join('\n'),
      });
    const asked = queries.map((query, i) => {
      const reasoning = rules.some(({ equalities }) => equalities.length)
        ? 'AUTO'
        : ['AUTO', 'FORWARD', 'BACKWARD', 'NONE', 'AUTO'][i]!;
      return [
        `${writeStatement(query)} ${reasoning}`,
        ({ answers }: Asker) => answers(writeStatement(query), reasoning),
      ];
    });
    const atoms = [...facts.slice(0, 5), ...CONSTANTS.map((constant) => makeAtom('a', [constant]))];
    await withGateways([project(roles), project(withoutRows(roles))], facts, async (pair) => {
      partial += await assertAlike(pair, world, { ...statedQuestions(atoms), ...Object.fromEntries(asked) });
    });
  });
  await fc.assert(property, options);
  assert.ok(partial >= RUNS, `only ${partial} callers saw a part of the atoms`);
});

const TYPED = [
  '{ purchaseList { totalCount nodes { id cents buyerId buyer { email rep { login } } } } }',
  '{ purchaseList(orderBy: [{ cents: DESC }], first: 2) { totalCount nodes { id cents } pageInfo { hasNextPage } } }',
  '{ purchaseList(where: { cents: { gte: 2 } }, orderBy: [{ buyer: { email: ASC } }], first: 3) { nodes { id } } }',
  '{ purchaseList(where: { buyer: { isNull: true } }) { nodes { id notes rep { login } } } }',
  '{ customerList { nodes { email purchases(orderBy: [{ cents: ASC }], first: 1) { cents } purchasesAggregate { count sum { cents } } } } }',
  '{ customerList(where: { purchases: { some: { cents: { gt: 1 } } } }) { nodes { id amounts } } }',
  '{ customerList(where: { purchases: { none: { cents: { eq: 3 } } } }) { totalCount nodes { id } } }',
  '{ customerList(where: { or: [{ purchases: { every: { cents: { lt: 3 } } } }, { email: { eq: "a" } }] }) { nodes { id } } }',
  '{ employeeList { nodes { login reports { id } customers { id purchases { id } } } } }',
  '{ purchaseAggregate { count max { cents } groups(by: [{ buyer: { email: true } }]) { key { buyer { email } } count } } }',
  `{ purchaseList(where: { buyerId: { eq: "${iri('customer', 1)}" } }) { nodes { id } } }`,
  ...[0, 1].map((id) => `{ purchase(id: "${iri('purchase', id)}") { cents buyer { id } } }`),
  `{ customer(id: "${iri('customer', 0)}") { email purchases { id } } }`,
  `{ _entities(representations: [${[0, 1, 2].map((id) => `{ __typename: "Purchase", id: "${iri('purchase', id)}" }`)}]) { ... on Purchase { cents } } }`,
];
const QUERIES = [
  '?(P, N) :- cents(P, N).',
  '?(C) :- buyer(_, C).',
  '?(P) :- purchase(P), not buyer(P, _).',
  '?(C) :- customer(C), not buyer(_, C).',
  '?(C) :- idle(C).',
  '?(E, N) :- email(C, E), paid(C, N).',
  '?(P, N) :- flagged(P), cents(P, N).',
  `?(N) :- cents(${term('purchase', 1)}, N).`,
  `?(P) :- buyer(P, ${term('customer', 0)}).`,
  'SELECT ?c (SUM(?n) AS ?t) { ?c a <customer> OPTIONAL { ?p <buyer> ?c ; <cents> ?n } } GROUP BY ?c',
  'SELECT ?c { ?c <email> ?e FILTER NOT EXISTS { ?p <buyer> ?c } }',
  'SELECT ?x ?n { { ?x a <customer> } UNION { ?x <cents> ?n } OPTIONAL { ?x <rep> ?e } }',
  'SELECT ?e ?n { ?c <email> ?e { SELECT ?c ?n { ?p <buyer> ?c ; <cents> ?n } ORDER BY ?n ?p LIMIT 2 } }',
  'SELECT ?p ?e { ?p (<buyer>|<rep>)+ ?e }',
  `SELECT ?p ?n { VALUES ?p { ${term('purchase', 0)} ${term('purchase', 1)} } OPTIONAL { ?p <cents> ?n } }`,
];

it('typed fields, DLGP and SPARQL over views give what they would if the hidden rows were deleted', async () => {
  const id = (count: number) => fc.nat(count - 1);
  const orNull = <T>(item: fc.Arbitrary<T>) => fc.option(item, { freq: 10 });
  const numbered = <T extends unknown[]>(rows: T[]) => rows.map((row, i) => [i, ...row] as [number, ...T]);
  const word = among('a', 'b', 'c');
  const data: fc.Arbitrary<ShopData> = fc.record({
    employee: some(fc.tuple(word), 3, 3).map(numbered),
    customer: some(fc.tuple(word, orNull(id(3))), 4, 4).map(numbered),
    purchase: some(fc.tuple(orNull(id(4)), orNull(among(1, 2, 3))), 8, 8).map(numbered),
  });
  const graphAtom = fc.oneof(
    fc.tuple(id(3), id(3)).map((ids) =>
      makeAtom(
        'reportsTo',
        ids.map((one) => term('employee', one)),
      ),
    ),
    id(9).map((one) => makeAtom('flagged', [term('purchase', one)])),
    id(8).map((one) => makeAtom('note', [term('purchase', one), '"late"'])),
  );
  const own = '?(P) :- buyer(P, C), email(C, $who).';
  const team = '?(P) :- login(M, $who), manages(M, E), rep(C, E), buyer(P, C).';
  const role = fc.record({
    deny: among<string[]>([], [], [], ['cents'], ['email', 'login']),
    rows: fc.record(
      {
        purchase: among([own], [own], [team], [own, team], ['?(P) :- cents(P, N), N > 1, not flagged(P).'], []),
        customer: among(
          ['?(C) :- email(C, $who).'],
          ['?(C) :- rep(C, E), login(E, L), L != $who.'],
          ['?(C) :- paid(C, 3).'],
        ),
      },
      { requiredKeys: [], noNullPrototype: true },
    ),
  });
  const cases = fc.record({
    data,
    graph: some(graphAtom, 8, 8),
    roles: fc.record({ one: role.filter(({ rows }) => Object.keys(rows).length > 0), two: role }),
    callers: callersWith(among<unknown>('a', 'b', 'c', ['a', 'c'], undefined)),
    declared: among(true, true, true, false),
    typed: fc.shuffledSubarray(TYPED, { minLength: 8 }),
    queries: fc.shuffledSubarray(QUERIES, { minLength: 8 }),
  });
  async function pages({ graphql }: Asker) {
    const ids: string[] = [];
    for (let after = null; ;) {
      const query =
        'query ($after: String) { purchaseList(first: 3, after: $after) { nodes { id } pageInfo { hasNextPage endCursor } } }';
      const { nodes, pageInfo }: any = (await graphql(query, { after })).purchaseList;
      ids.push(...nodes);
      if (!pageInfo.hasNextPage) return ids;
      after = pageInfo.endCursor;
    }
  }
  let partial = 0;
  const property = fc.asyncProperty(cases, async ({ data, graph, roles, callers, declared, typed, queries }) => {
    const facts = [...new Map([...atomsOfShop(data), ...graph].map((atom) => [atomText(atom), atom])).values()];
    const succeeding = async (reply: Promise<any>) => (assert.equal((await reply).errors, undefined), reply);
    const questions = {
      pages,
      ...statedQuestions(facts.filter(({ predicate }) => predicate === 'buyer').slice(0, 4)),
      ...Object.fromEntries(typed.map((query) => [query, ({ graphql }: Asker) => succeeding(graphql(query))])),
      ...Object.fromEntries(queries.map((query) => [query, ({ answers }: Asker) => answers(query)])),
    };
    await withGateways(
      [shopProject({ roles }, data, { declared }), shopProject({ roles: withoutRows(roles) })],
      graph,
      async (pair) => {
        partial += await assertAlike(pair, { facts, rules: rulesOf(RULES), roles, callers }, questions);
      },
    );
  });
  await fc.assert(property, options);
  assert.ok(partial >= RUNS, `only ${partial} callers saw a part of the atoms`);
});
