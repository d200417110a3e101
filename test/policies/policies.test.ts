import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { after, before, describe, it } from 'node:test';
import Database from 'better-sqlite3';
import { prepareDemo } from '../../src/tools/demo-folder.js';
import { eventually, readMetrics, subscribe } from '../live/clients.js';
import { ADMIN_TOKEN, startGateway, type TestGateway } from '../support/gateway.js';
import { scratch } from '../support/scratch.js';
import { SECRET, askerFor, tokenOf } from './reference.js';
import { iri, shopProject, term, type ShopData } from './shop.js';

const MANY = 6000;
const DATA: ShopData = {
  employee: [
    [0, 'boss'],
    [1, 'lead'],
    [2, 'rep'],
  ],
  customer: [
    [0, 'ann', 2],
    [1, 'zoë', null],
    ...Array.from({ length: MANY / 10 }, (_, i): [number, string, null] => [2 + i, `c${i}`, null]),
  ],
  purchase: [
    [0, 0, 5],
    [1, 0, 7],
    [2, 1, 9],
    ...Array.from({ length: MANY }, (_, i): [number, number, number] => [3 + i, 2 + (i % (MANY / 10)), 7]),
  ],
};
const TEAM = '?(P) :- login(M, $org.login), manages(M, E), rep(C, E), buyer(P, C).';
const roles = {
  customer: { rows: { purchase: '?(P) :- buyer(P, C), email(C, $email).' } },
  manager: { rows: { purchase: TEAM } },
  byId: {
    rows: { customer: '?(C) :- C = iri(concat("http://shop.test/customer/", $"https://shop.test/id")). % costs $0' },
  },
  unbanned: { rows: { purchase: '?(P) :- buyer(P, C), not email(C, $banned).' } },
};
const COUNT = '{ purchaseAggregate { count } }';
const LINE = `reportsTo(${term('employee', 2)}, ${term('employee', 1)}). reportsTo(${term('employee', 1)}, ${term('employee', 0)}).`;

describe('row policies', () => {
  const folder = shopProject({ roles }, DATA, { extra: { subscriptions: { pollMs: 2_000_000_000 } } });
  let g: TestGateway;
  const mutate = (name: string, text: string) =>
    g.data(`mutation ($text: String!) { ${name}(text: $text) { added } }`, { text }, { admin: true });
  const as = async (claims: object) => askerFor(g, await tokenOf(claims));
  const countFor = async (claims: object) => (await (await as(claims)).graphql(COUNT)).purchaseAggregate.count;
  before(async () => {
    g = await startGateway(folder);
    await mutate('addAtoms', LINE);
  });
  after(() => g.close());

  it('a claim is a value, and one that is missing or of another shape matches nothing', async () => {
    const emails = ['ann', 'c7', ['ann', 'zoë'], undefined, null, '', 'E', '"), email(C, _', { $ne: 1 }, [['ann']]];
    const counts = await Promise.all(emails.map((email) => countFor({ roles: 'customer', email })));
    assert.deepEqual(counts, [2, 10, 3, 0, 0, 0, 0, 0, 0, 0]);
    assert.deepEqual(
      [await countFor({ roles: 'unbanned', banned: 'ann' }), await countFor({ roles: 'unbanned' })],
      [MANY + 1, 0],
    );
    const { graphql } = await as({ roles: 'byId', 'https://shop.test/id': '1' });
    assert.deepEqual((await graphql('{ customerList { nodes { email } } }')).customerList.nodes, [{ email: 'zoë' }]);
  });

  it('a policy follows rules through another store, and several roles give the union', async () => {
    assert.equal(await countFor({ roles: 'manager', org: { login: 'boss' } }), 2);
    assert.equal(await countFor({ roles: 'manager', org: { login: 'rep' } }), 0);
    assert.equal(await countFor({ roles: 'manager customer', org: { login: 'boss' }, email: 'zoë' }), 3);
  });

  it('what a rule adds up, and what /sparql gives, holds only the rows that the caller sees', async () => {
    const own = await startGateway(shopProject({ roles }, DATA));
    await own.kb.changeRules({ add: 'spent(sum(N)) :- cents(P, N).' });
    const token = await tokenOf({ roles: 'customer', email: 'ann' });
    for (const reasoning of ['AUTO', 'FORWARD', 'BACKWARD']) {
      const query = `{ answers(query: "?(S) :- spent(S).", reasoning: ${reasoning}) { rows } }`;
      assert.deepEqual((await own.data(query, {}, { admin: true })).answers.rows, [[`${21 + 7 * MANY}`]]);
      assert.deepEqual((await own.data(query, {}, { token })).answers.rows, [['12']]);
    }
    const search = new URLSearchParams({ query: 'SELECT ?n { ?p <cents> ?n } ORDER BY ?n' });
    const reply = await fetch(new URL(`/sparql?${search}`, own.url), {
      headers: { authorization: `Bearer ${token}`, accept: 'text/csv' },
    });
    assert.deepEqual((await reply.text()).trim().split(/\s+/), ['n', '5', '7']);
    await own.close();
  });

  it("a caller's few rows are found without reading those of the others, by every way in", async () => {
    const rowsRead = async () =>
      Object.entries(await readMetrics(g, ADMIN_TOKEN)).reduce(
        (sum, [name, n]) => sum + (name.startsWith('store_rows_total') ? n : 0),
        0,
      );
    for (const roles of ['customer', 'customer manager']) {
      const { graphql, answers, exported } = await as({ roles, email: 'ann' });
      const before = await rowsRead();
      const newest = await graphql('{ purchaseList(orderBy: [{ cents: DESC }], first: 20) { nodes { cents } } }');
      assert.deepEqual(newest.purchaseList.nodes, [{ cents: 7 }, { cents: 5 }]);
      assert.deepEqual(await answers('?(P) :- cents(P, 7).'), [1, term('purchase', 1)]);
      assert.deepEqual(await answers('?(N) :- paid(_, N).'), [2, '5', '7']);
      assert.equal((await exported()).filter((line) => line.startsWith('cents')).length, 2);
      const read = (await rowsRead()) - before;
      assert.ok(read < MANY / 2, `${read} rows were read`);
    }
  });

  it('plans, counts of atoms, metrics and what peers are told show nothing of hidden rows', async () => {
    const token = await tokenOf({ roles: 'customer', email: 'ann' });
    const query =
      '{ answers(query: "?(P) :- purchase(P).") { plan { text } } stores { atomCount } predicates { atomCount } }';
    const { data, extensions } = await g.request(query, {}, { token, plan: true });
    for (const { text } of [data.answers.plan, extensions.plan])
      assert.equal(text, '1. A role with row policies is shown no plan');
    assert.deepEqual([...new Set([...data.stores, ...data.predicates].map(({ atomCount }: any) => atomCount))], [null]);
    const [{ predicates }] = await askerFor(g, token).peer({ call: 'describe' });
    assert.equal(new Set(predicates.map(({ bid, atomCount }: any) => JSON.stringify([bid, atomCount]))).size, 1);
    for (const path of ['/metrics', '/backup'])
      assert.equal((await fetch(g.url + path, { headers: { authorization: `Bearer ${token}` } })).status, 403);
  });

  it('a subscriber loses a row as soon as a change in either store takes the right away', async (t) => {
    const listen = async (claims: object) => {
      const stream = subscribe(g, `subscription ${COUNT}`, {}, await tokenOf(claims));
      t.after(() => stream.close());
      return (count: number) => eventually(() => stream.events.at(-1)?.data.purchaseAggregate.count, count);
    };
    const boss = await listen({ roles: 'manager', org: { login: 'boss' } });
    const lead = await listen({ roles: 'manager', org: { login: 'lead' } });
    await Promise.all([boss(2), lead(2)]);
    await mutate('removeAtoms', `reportsTo(${term('employee', 1)}, ${term('employee', 0)}).`);
    await Promise.all([boss(0), lead(2)]);
    const shop = new Database(join(folder, 'shop.db')).exec('UPDATE customer SET rep = NULL');
    await lead(0);
    shop.exec('UPDATE customer SET rep = 2 WHERE id = 0').close();
    await mutate('addAtoms', LINE);
    await Promise.all([boss(2), lead(2)]);
  });

  it('an admin, and nobody else, can run a query as a role', async () => {
    async function send(token: string, headers: Record<string, string>, query = COUNT) {
      const response = await fetch(`${g.url}/graphql`, {
        method: 'POST',
        headers: { 'content-type': 'application/json', authorization: `Bearer ${token}`, ...headers },
        body: JSON.stringify({ query }),
      });
      const { data, errors } = (await response.json()) as any;
      return errors?.[0].extensions.code ?? data.purchaseAggregate.count;
    }
    const zoe = { 'bering-role': 'customer', 'bering-claims': Buffer.from('{"email":"zoë"}').toString('latin1') };
    assert.equal(await send(ADMIN_TOKEN, zoe), 1);
    assert.equal(await send(ADMIN_TOKEN, { 'bering-role': 'customer' }), 0);
    assert.equal(await send(ADMIN_TOKEN, zoe, 'mutation { addAtoms(text: "p(a).") { added } }'), 'FORBIDDEN');
    assert.equal(await send(await tokenOf({ roles: 'customer', email: 'ann' }), zoe), 'FORBIDDEN');
    for (const wrong of [{ 'bering-role': 'custmer' }, { 'bering-claims': '{}' }, { ...zoe, 'bering-claims': '{' }])
      assert.equal(await send(ADMIN_TOKEN, wrong as any), 'BAD_INPUT');
  });

  it('an admin, and nobody else, can ask why a row is visible', async () => {
    const query = `query ($term: KbTerm!) { whyVisible(term: $term, roles: ["manager", "customer"], claims: { org: { login: "boss" } }) {
      visible verdicts { role class allows policy missingClaims proofs { text } } } }`;
    const why = async (id: number) =>
      (await g.data(query, { term: `<${iri('purchase', id)}>` }, { admin: true })).whyVisible;
    const { visible, verdicts } = await why(0);
    assert.equal(visible, true);
    assert.deepEqual(verdicts[0], {
      role: 'customer',
      class: 'purchase',
      allows: false,
      policy: null,
      missingClaims: ['email'],
      proofs: [],
    });
    assert.equal(verdicts[1].policy, TEAM);
    assert.match(
      JSON.stringify(verdicts[1].proofs),
      /reportsTo\(<[^>]*employee\/1>, <[^>]*employee\/0>\) {2}% stated in graph/,
    );
    assert.equal((await why(2)).visible, false);
    const { errors } = await g.request(query, { term: 'a' }, { token: await tokenOf({ roles: 'manager' }) });
    assert.equal(errors![0].extensions.code, 'FORBIDDEN');
  });
});

describe('a policy fails closed', () => {
  function project(policy: string, more = '') {
    const folder = scratch({
      'bering.yaml': `stores:
  main: { kind: sqlite, path: main.db, predicates: [doc, owner, secret] }
  hr: { kind: sqlite, path: hr.db, readOnly: true, views: { staff: { sql: 'SELECT name FROM staff' } } }
access:
  jwt: { secret: ${SECRET}, defaultRole: user }
  roles:
    user:
      rows:
        ${policy}
${more}`,
      'rules.dlgp': '! :- secret(X), doc(X).',
    });
    new Database(join(folder, 'hr.db')).exec('CREATE TABLE staff (name TEXT)').close();
    return folder;
  }
  const start = (policy: string, more = '') => startGateway(project(policy, more));

  it('at the start, on a mistake, with its line', async () => {
    const mistakes = {
      "doc: '?(D) :- owner(D $sub).'": /Expected/,
      "doc: '?(D, O) :- owner(D, O).'": /gives one variable/,
      "doc: '?($sub) :- doc($sub).'": /gives one variable/,
      "doc: '?(D) :- not secret(D).'": /Nothing gives the variable D/,
    };
    for (const [policy, message] of Object.entries(mistakes))
      await assert.rejects(
        start(policy),
        (error: Error) => /bering\.yaml:9:9/.test(error.message) && message.test(error.message),
      );
    const misspelt = (rows: object) => startGateway(shopProject({ roles: { user: { rows } } }, DATA));
    await assert.rejects(misspelt({ purchases: [] }), /bering\.yaml:\d+:\d+: .*Did you mean purchase\/1/);
    await assert.rejects(misspelt({ purchase: '?(P) :- purchase(P), not flaged(P).' }), /predicate flaged\/1/);
  });

  it('when its store is down', async (t) => {
    const folder = project("doc: '?(D) :- owner(D, O), not staff(O).'");
    const earlier = await startGateway(folder);
    await earlier.kb.addAtoms({ text: 'doc(d). owner(d, "x").' });
    await earlier.close();
    rmSync(join(folder, 'hr.db'));
    const g = await startGateway(folder);
    t.after(() => g.close());
    const token = await tokenOf({});
    const { answers, graphql } = askerFor(g, token);
    assert.deepEqual(await answers('?(O) :- owner(_, O).'), ['STORE_UNAVAILABLE']);
    assert.deepEqual(await graphql('{ check(predicate: "doc", terms: ["d"]) }'), { errors: ['STORE_UNAVAILABLE'] });
  });

  it('in warnings, which would name hidden atoms', async (t) => {
    const g = await start("doc: '?(D) :- owner(D, $sub).'", 'rules: rules.dlgp');
    t.after(() => g.close());
    await g.kb.load([
      join(scratch({ 'facts.dlgp': 'doc(mine). owner(mine, "me"). doc(theirs). secret(theirs).' }), 'facts.dlgp'),
    ]);
    const query = '{ answers(query: "?(D) :- doc(D).") { rows warnings } violations { atoms } }';
    assert.match(JSON.stringify(await g.data(query, {}, { admin: true })), /inconsistent/);
    const reply = await g.request(query, {}, { token: await tokenOf({ sub: 'me' }) });
    assert.deepEqual(reply, { data: { answers: { rows: [['mine']], warnings: [] }, violations: [] } });
  });
});

it("the demo's policy shows an author their papers and all that go back to them", async (t) => {
  const g = await startGateway(dirname(await prepareDemo(scratch(), false, {})));
  t.after(() => g.close());
  const headers = { 'bering-role': 'author', 'bering-claims': '{"name": "Moshe Vardi"}' };
  const response = await fetch(`${g.url}/graphql?query={paperList{nodes{id}}}`, {
    headers: { ...headers, authorization: `Bearer ${ADMIN_TOKEN}` },
  });
  const seen = ((await response.json()) as any).data.paperList.nodes.map(({ id }: any) => id);
  const all = await g.kb.ask('SELECT DISTINCT ?p { <vardi> <wrote>/(^<cites>)* ?p } ORDER BY ?p');
  assert.deepEqual(seen, all.rows.flat());
  assert.ok(seen.includes('perez09') && !seen.includes('codd70'));
  // Reads stay open, also with a token that is meant for something else.
  assert.ok((await g.data('{ paperList { totalCount } }', {}, { token: 'other' })).paperList.totalCount > seen.length);
});
