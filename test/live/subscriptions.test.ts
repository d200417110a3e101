import Database from 'better-sqlite3';
import { SignJWT } from 'jose';
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { request, type IncomingMessage } from 'node:http';
import { join } from 'node:path';
import { after, afterEach, before, describe, it } from 'node:test';
import { ADMIN_TOKEN, startGateway, type TestGateway } from '../support/gateway.js';
import { scratch } from '../support/scratch.js';
import { eventually, readMetrics, subscribe, type Stream } from './clients.js';

const SECRET = 'a-secret-of-more-than-thirty-two-characters';
const MOST = 30;
const folder = scratch({
  'bering.yaml': `
stores:
  main: { kind: sqlite, path: main.db }
  graph: { kind: oxigraph, path: graph, predicates: [edge, knows] }
  shop:
    kind: sqlite
    path: shop.db
    readOnly: true
    views: { stock: { sql: 'SELECT item, amount FROM stock' } }
rules: [rules.dlgp]
schema: schema.graphql
subscriptions: { pollMs: 50 }
limits: { maxSubscriptions: ${MOST}, maxRows: 500 }
access:
  anonymous: everyone
  jwt: { secret: ${SECRET} }
  roles:
    everyone: {}
    guest: { token: guest-token, deny: [salary] }
`,
  'rules.dlgp': `
path(X, Y) :- edge(X, Y).
path(X, Z) :- path(X, Y), edge(Y, Z).
paid(X) :- salary(X, _).
paid(X) :- fee(X, _).
available(I) :- stock(I, N), N > 0.`,
  'schema.graphql': `
type Person @class(predicate: "person") {
  id: ID!
  name: String @property(predicate: "name")
  age: Int @property(predicate: "age")
  knows: [Person!]! @property(predicate: "knows")
}`,
});
const ANSWERS = 'subscription ($query: String!, $params: KbJSON) { answers(query: $query, params: $params) { rows } }';

let g: TestGateway;
let shop: Database.Database;
const open: Stream[] = [];

function listen(query: string, variables = {}, token?: string) {
  open.push(subscribe(g, query, variables, token));
  return open.at(-1)!;
}
const watch = (query: string, token?: string) => listen(ANSWERS, { query }, token);
const rowsOf = (event: any) => event?.data?.answers.rows.map((row: string[]) => row.join(' ')) ?? event;
const next = async (stream: Stream) => rowsOf(await stream.next());
const mutate = (name: string) => (text: string) =>
  g.data(`mutation ($text: String!) { ${name}(text: $text) { added } }`, { text }, { admin: true });
const [add, remove, addRules, removeRules] = [
  mutate('addAtoms'),
  mutate('removeAtoms'),
  mutate('addRules'),
  mutate('removeRules'),
];
const runs = async () => (await readMetrics(g))['subscription_run_seconds_count']!;
/** A subscription whose client reads nothing. */
async function stall(query: string) {
  const headers = { 'content-type': 'application/json', accept: 'text/event-stream' };
  const asked = request(`${g.url}/graphql`, { method: 'POST', headers });
  const [response] = await once(asked.end(JSON.stringify({ query: ANSWERS, variables: { query } })), 'response');
  return response as IncomingMessage;
}
async function counts() {
  const { subscribers, subscription_queries: queries } = await readMetrics(g);
  return { subscribers, queries };
}

before(async () => {
  shop = new Database(join(folder, 'shop.db'));
  shop.exec("CREATE TABLE stock (item TEXT, amount INTEGER); INSERT INTO stock VALUES ('tea', 1), ('jam', 0)");
  g = await startGateway(folder);
});
afterEach(async () => {
  for (const stream of open.splice(0)) stream.close();
  await eventually(counts, { subscribers: 0, queries: 0 });
});
after(() => (shop.close(), g.close()));

describe('a subscription', () => {
  it('sends the current result, then each change, across stores', async () => {
    await add('knows(ann, bob), city(bob, "Oslo").');
    const stream = listen(ANSWERS, { query: '?(C) :- knows(Who, F), city(F, C).', params: { Who: 'ann' } });
    assert.deepEqual(await next(stream), ['"Oslo"']);
    await add('knows(ann, cy), city(cy, "Bern").');
    assert.deepEqual(await next(stream), ['"Bern"', '"Oslo"']);
    await remove('knows(ann, bob), knows(ann, cy).');
    assert.deepEqual(await next(stream), []);
  });

  it('sends nothing for a change that leaves the result, or only its timings, as it was', async () => {
    const stream = listen('subscription { answers(query: "?(X) :- size(X, big).") { rows plan { text } } }');
    await add('size(whale, big).');
    await eventually(() => rowsOf(stream.events.at(-1)), ['whale']);
    const [sent, before] = [stream.events.length, await runs()];
    await add('size(ant, small).');
    await eventually(runs, before + 1);
    await add('size(oak, big).');
    await eventually(() => stream.events.slice(sent).map(rowsOf), [['oak', 'whale']]);
    assert.match(stream.events.at(-1).data.answers.plan.text, /size/);
  });

  for (const reasoning of ['AUTO', 'FORWARD', 'BACKWARD'])
    it(`follows recursive rules, with ${reasoning} reasoning`, async () => {
      const stream = listen(`subscription { answers(query: "?(Y) :- path(a, Y).", reasoning: ${reasoning}) { rows } }`);
      assert.deepEqual(await next(stream), []);
      await add('edge(a, b), edge(b, c), edge(c, d).');
      assert.deepEqual(await next(stream), ['b', 'c', 'd']);
      await remove('edge(b, c).');
      assert.deepEqual(await next(stream), ['b']);
      await remove('edge(a, b), edge(c, d).');
    });

  it('follows a change of the rules, and then what the new rule reads', async () => {
    await add('cat(tom), pet(rex).');
    const stream = watch('?(X) :- pet(X).');
    assert.deepEqual(await next(stream), ['rex']);
    await addRules('pet(X) :- cat(X).');
    assert.deepEqual(await next(stream), ['rex', 'tom']);
    await add('cat(kit).');
    assert.deepEqual(await next(stream), ['kit', 'rex', 'tom']);
    await removeRules('pet(X) :- cat(X).');
    assert.deepEqual(await next(stream), ['rex']);
  });

  it('follows negation, SPARQL aggregates and triple patterns', async () => {
    await add('member(m1), member(m2), banned(m0).');
    const streams = [
      watch('?(X) :- member(X), not banned(X).'),
      watch('SELECT (COUNT(?x) AS ?n) WHERE { ?x a <banned> }'),
      watch('?(P, O) :- triple(m2, P, O), O = "late".'),
    ];
    assert.deepEqual(await Promise.all(streams.map(next)), [['m1', 'm2'], ['1'], []]);
    await add('banned(m2), brandNew(m2, "late").');
    assert.deepEqual(await Promise.all(streams.map(next)), [['m1'], ['2'], ['brandNew "late"']]);
  });

  it('follows a later page, even one that was first served from a cache', async () => {
    await add('rank(1), rank(3), rank(5).');
    const page = (kind: string) => `${kind} ($after: String) {
      answers(query: "SELECT ?n WHERE { ?n a <rank> } ORDER BY ?n", first: 1, after: $after) { rows pageInfo { endCursor } }
    }`;
    const variables = { after: (await g.data(page('query'))).answers.pageInfo.endCursor };
    await g.data(page('query'), variables);
    const stream = listen(page('subscription'), variables);
    assert.deepEqual(await next(stream), ['3']);
    await add('rank(2).');
    assert.deepEqual(await next(stream), ['2']);
  });

  it('follows typed lists and aggregates, and loads nested fields afresh for each event', async () => {
    await add('person(p1), name(p1, "Ada"), age(p1, 30), person(p2), name(p2, "Bo"), age(p2, 10), knows(p1, p2).');
    const list = listen('subscription { personList(where: { age: { gte: 18 } }) { nodes { name knows { name } } } }');
    const sum = listen('subscription { personAggregate { count sum { age } } }');
    const ada = (friend: string) => ({ personList: { nodes: [{ name: 'Ada', knows: [{ name: friend }] }] } });
    assert.deepEqual(await list.next(), { data: ada('Bo') });
    assert.deepEqual(await sum.next(), { data: { personAggregate: { count: 2, sum: { age: 40 } } } });
    await remove('name(p2, "Bo").');
    assert.deepEqual((await list.next()).data.personList.nodes[0].knows, [{ name: null }]);
    await add('name(p2, "Bob"), person(p3), age(p3, 2).');
    assert.deepEqual(await list.next(), { data: ada('Bob') });
    assert.deepEqual(await sum.next(), { data: { personAggregate: { count: 3, sum: { age: 42 } } } });
  });

  it('polls a view, also behind a rule', async () => {
    const stream = watch('?(I) :- available(I).');
    assert.deepEqual(await next(stream), ['"tea"']);
    shop.exec("UPDATE stock SET amount = 4 WHERE item = 'jam'");
    assert.deepEqual(await next(stream), ['"jam"', '"tea"']);
  });

  it('ends on the right result when writes race with its runs', async () => {
    const stream = watch('?(N) :- tick(N).');
    const ticks = Array.from({ length: 40 }, (_, i) => `t${10 + i}`);
    await Promise.all(ticks.map((tick) => add(`tick(${tick}).`)));
    await eventually(() => rowsOf(stream.events.at(-1)), ticks);
  });
});

describe('the work of subscriptions', () => {
  it('is not woken by predicates that it does not depend on', async () => {
    const stream = watch('?(Y) :- path(q, Y).');
    await stream.next();
    const before = await runs();
    for (let i = 0; i < 10; i++) await add(`noise(${i}), knows(n${i}, n0), edge(q, ${i}, wider).`);
    await add('edge(q, r).');
    assert.deepEqual(await next(stream), ['r']);
    assert.equal(await runs(), before + 1);
  });

  it('is shared by equal subscriptions, however they are laid out', async () => {
    const streams = Array.from({ length: 20 }, (_, i) =>
      listen(`subscription {${' '.repeat(i)} answers(query: "?(X) :- shared(X).") { rows } }`),
    );
    await Promise.all(streams.map(next));
    assert.deepEqual(await counts(), { subscribers: 20, queries: 1 });
    const before = await runs();
    await add('shared(one).');
    assert.deepEqual(await Promise.all(streams.map(next)), Array(20).fill(['one']));
    assert.equal(await runs(), before + 1);

    streams[0]!.close();
    await add('shared(two).');
    assert.deepEqual(await next(streams[1]!), ['one', 'two']);
  });

  it('reaches every query when one change wakes many', async () => {
    const streams = Array.from({ length: MOST }, (_, i) => watch(`?(X) :- wide(X), X != ${i}.`));
    await Promise.all(streams.map(next));
    await add('wide(all).');
    assert.deepEqual(await Promise.all(streams.map(next)), Array(MOST).fill(['all']));
  });

  it('shows a newcomer its own write, though an older result is at hand', async () => {
    await watch('?(X) :- fresh(X).').next();
    for (let i = 1; i <= 8; i++) {
      await add(`fresh(${i}).`);
      assert.equal((await next(watch('?(X) :- fresh(X).'))).length, i);
    }
  });

  it('stops when the last client leaves, even one that leaves at once', async () => {
    for (let i = 0; i < 10; i++) watch(`?(X) :- gone(X, ${i}).`).close();
    const stream = watch('?(X) :- gone(X, _).');
    await stream.next();
    stream.close();
    await eventually(counts, { subscribers: 0, queries: 0 });
    const before = await runs();
    await add('gone(a, 1).');
    await watch('?(X) :- gone(X, 1).').next();
    assert.equal(await runs(), before + 1);
  });

  it('queues nothing for a client that does not read, which then skips to the latest result', async () => {
    const [MEGABYTES, CHANGES] = [2, 20];
    await add(`blob("${'x'.repeat(MEGABYTES << 20)}"), step(0).`);
    const stalled = await stall('?(N, B) :- step(N), blob(B).');
    const counter = listen('subscription { answers(query: "?(N) :- step(N).") { rows } }');
    for (let step = 1; step <= CHANGES; step++) {
      const before = await runs();
      const text = `mutation { addAtoms(text: "step(${step}).") { added } removeAtoms(text: "step(${step - 1}).") { added } }`;
      await g.data(text, {}, { admin: true });
      await eventually(async () => (await runs()) >= before + 2 && rowsOf(counter.events.at(-1)), [`${step}`]);
    }
    let text = '';
    for await (const chunk of stalled.setEncoding('utf8'))
      if ((text += chunk.replace(/x{2,}/g, '')).includes(`[["${CHANGES}",`)) break;
    // What the sockets' own buffers took is all that was waiting.
    const received = text.match(/event: next/g)!.length;
    assert.ok(received < CHANGES / 2, `${received} events were kept`);
  });

  it('disconnects a client that has stopped reading, and keeps one that only has no news', async (t) => {
    await add(`bulk("${'x'.repeat(2 << 20)}"), ${Array.from({ length: 10 }, (_, i) => `copy(${i})`)}.`);
    t.mock.timers.enable({ apis: ['setInterval'] });
    const quiet = watch('?(X) :- news(X).');
    await quiet.next();
    const stalled = await stall('?(N, B) :- copy(N), bulk(B).');
    await eventually(() => (t.mock.timers.tick(60_000), counts()), { subscribers: 1, queries: 1 });
    stalled.destroy();
    await add('news(one).');
    assert.deepEqual(await next(quiet), ['one']);
    quiet.close();
    await eventually(counts, { subscribers: 0, queries: 0 });
  });
});

describe('access to subscriptions', () => {
  it('hides what a role may not read, through rules too, and shares no result between roles', async () => {
    await add('salary(sue, 10), fee(fay, 1).');
    const [admin, guest] = [watch('?(X) :- paid(X).', ADMIN_TOKEN), watch('?(X) :- paid(X).', 'guest-token')];
    assert.deepEqual([await next(admin), await next(guest)], [['fay', 'sue'], ['fay']]);
    await add('salary(sam, 20).');
    assert.deepEqual(await next(admin), ['fay', 'sam', 'sue']);
    await add('fee(flo, 2).');
    assert.deepEqual(await next(guest), ['fay', 'flo']);
  });

  it('is refused for a bad token', async () => {
    const stream = watch('?(X) :- paid(X).', 'wrong');
    await eventually(() => /401/.test(String(stream.ended)), true);
    assert.deepEqual(stream.events, []);
  });

  it('ends when its token expires, while others of its role go on', async () => {
    const jwt = new SignJWT({ roles: ['guest'] }).setProtectedHeader({ alg: 'HS256' }).setExpirationTime('3s');
    const short = watch('?(X) :- late(X).', await jwt.sign(Buffer.from(SECRET)));
    await eventually(() => short.events.length > 0, true);
    const lasting = watch('?(X) :- late(X).', 'guest-token');
    await eventually(() => short.ended, true);
    assert.equal(short.events.at(-1).errors[0].extensions.code, 'UNAUTHENTICATED');
    await add('late(one).');
    await eventually(() => rowsOf(lasting.events.at(-1)), ['one']);
  });
});

describe('a failing subscription', () => {
  it('sends its error with the place, and ends, if the query is at fault', async () => {
    const stream = watch('?(X) :-\n  p(X,, Y).');
    const { code, line, column } = (await stream.next()).errors[0].extensions;
    assert.deepEqual({ code, line, column }, { code: 'BAD_INPUT', line: 2, column: 7 });
    await eventually(() => stream.ended, true);
  });

  it('is refused for an unknown field or a missing variable', async () => {
    for (const stream of [listen('subscription { nothing }'), listen(ANSWERS)]) {
      assert.equal((await stream.next()).errors[0].extensions.code, 'BAD_INPUT');
      await eventually(() => stream.ended, true);
    }
  });

  it('stays open through an error that the data can mend', async () => {
    const many = Array.from({ length: 501 }, (_, i) => `crowd(${i}).`).join('');
    await add(many);
    const stream = watch('?(X) :- crowd(X).');
    assert.equal((await stream.next()).errors[0].extensions.code, 'LIMIT_EXCEEDED');
    await remove('crowd(0).');
    assert.equal((await next(stream)).length, 500);
  });

  it('names the setting when there are too many', async () => {
    await Promise.all(Array.from({ length: MOST }, () => watch('?(X) :- shared(X).').next()));
    const [{ message, extensions }] = (await watch('?(X) :- shared(X).').next()).errors;
    assert.equal(extensions.code, 'LIMIT_EXCEEDED');
    assert.match(message, /limits\.maxSubscriptions/);
  });

  it('leaves nothing behind for a client that does not take an event stream', async () => {
    const response = await fetch(`${g.url}/graphql`, {
      method: 'POST',
      headers: { 'content-type': 'application/json', accept: 'application/json' },
      body: JSON.stringify({ query: ANSWERS, variables: { query: '?(X) :- shared(X).' } }),
    });
    assert.equal(response.status, 406);
  });
});

it('completes open subscriptions when the gateway stops', async () => {
  const other = await startGateway(scratch({ 'bering.yaml': 'stores: { main: { kind: sqlite, path: main.db } }' }));
  const stream = subscribe(other, ANSWERS, { query: '?(X) :- p(X).' });
  await stream.next();
  await other.close();
  await eventually(() => stream.ended, true);
});
