import assert from 'node:assert/strict';
import { once } from 'node:events';
import { describe, it } from 'node:test';
import { connector } from '../../../src/connectors/sparql/index.js';
import { predicateKey } from '../../../src/logic/index.js';
import { Deadline, NO_KEYS } from '../../../src/store/index.js';
import type { SparqlServer } from '../../../stores/sparql-server.js';
import { batchOf, collect, lookUp } from '../conformance.js';
import { binary, ex, opener } from './existing-data.js';
import { capAt, proxyTo, type Quirks } from './proxy.js';

const unavailable = (message: RegExp) => ({ code: 'STORE_UNAVAILABLE', message });

/** Runs after the tests of existing data, on their triples. */
export function faultTests(server: SparqlServer) {
  describe('odd and failing endpoints', () => {
    const open = opener(server);
    const behind = async (quirks: Quirks, settings = {}, options = {}) =>
      open({ url: (await proxyTo(server.url, quirks)).url, ...settings }, options);
    const [near, link] = [binary('near'), binary('link')];
    const adding = { add: [batchOf(near, [[ex('b'), ex('c')]])], remove: [] };

    it('reads JSON where there is no TSV, capped too', async () => {
      const store = await behind({
        ...capAt(50),
        intercept: ({ headers }, response) => !headers.accept!.includes('json') && response.writeHead(406).end(),
      });
      assert.deepEqual(await lookUp(store, link), await lookUp(open(), link));
    });

    it('refuses blank nodes whose labels change from reply to reply', async () => {
      const rewrite = (reply: string) => {
        const labels = [...new Set(reply.match(/_:\w+/g))];
        return reply.replace(/_:\w+/g, (label) => `_:b${labels.indexOf(label)}`);
      };
      const store = await behind({ rewrite });
      await assert.rejects(lookUp(store, binary('street')), { code: 'BAD_INPUT', message: /blankNodes: skip/ });
      assert.equal((await lookUp(store, near)).length, 1);
    });

    it('lists the predicates of an endpoint that will not count', async () => {
      const store = await behind({
        intercept: (_, response, query) => /COUNT/.test(query) && response.writeHead(503).end(),
      });
      await store.connect();
      assert.deepEqual(
        store.holdings().map(({ atomCount }) => atomCount),
        Array(7).fill(undefined),
      );
      assert.ok(store.bid(link, [0])!.rows < store.bid(link, [])!.rows);
    });

    it('takes the predicates from the config where they cannot be listed', async () => {
      const huge: Quirks = {
        intercept: (_, response, query) => query.includes('?s ') && response.writeHead(504).end(),
      };
      await assert.rejects((await behind(huge)).connect(), unavailable(/504.*"classes" and "properties"/));
      const prefixes = { ex: 'http://example.org/' };
      const store = await behind(huge, { classes: [ex('Town')], properties: ['ex:near'] }, { prefixes });
      await store.connect();
      assert.deepEqual(store.holdings().map(predicateKey), [`${ex('Town')}/1`, `${ex('near')}/2`]);
      assert.equal((await lookUp(store, near)).length, 1);
      assert.throws(() => open({ properties: ['foaf:knows'] }), /"foaf:knows".*declared prefix/);
    });

    it('sends its credentials, and shows none', async () => {
      const known = [`Basic ${btoa('ann:open sesame')}`, 'Bearer hunter2'];
      const guard: Quirks = {
        intercept: ({ headers }, response) => !known.includes(headers.authorization!) && response.writeHead(401).end(),
      };
      await (await behind(guard, { user: 'ann', password: 'open sesame' })).connect();
      await (await behind(guard, { token: 'hunter2' })).connect();
      await assert.rejects((await behind(guard)).connect(), unavailable(/401.*stores\.tested\.user/));
      const echo = await proxyTo(server.url, {
        intercept: ({ url, headers }, response) => response.writeHead(500).end(`${url} ${headers.authorization}`),
      });
      const store = open({ url: `${echo.url}?key=hunter3`, token: 'hunter2' });
      await assert.rejects(store.connect(), unavailable(/^(?!.*hunter).*500/));
      assert.match(
        connector.settings.safeParse({ url: 'http://ann:pw@localhost/' }).error!.message,
        /keys of their own/,
      );
    });

    it('finds out beforehand that updates are refused', async () => {
      await assert.rejects(
        async () => open({ updateUrl: `${server.url}/no` }).admit!(adding),
        unavailable(/updateUrl/),
      );
      await assert.rejects(open({}, { readOnly: true }).write(adding), /read-only/);
    });

    it('never takes a web page, a redirect or half a reply for a result', async () => {
      const page = await behind({ rewrite: () => '<html>\n<h1>Welcome</h1>\n' });
      await assert.rejects(page.connect(), unavailable(/no SPARQL result/));
      const moved = await behind({
        intercept: (_, response) => response.writeHead(302, { location: server.url }).end(),
      });
      await assert.rejects(moved.connect(), unavailable(/302.*stores\.tested\.url/));
      const isLookup = (query: string) => query.includes(link.name);
      const failing = await behind({
        rewrite: (reply, query) => (isLookup(query) ? `${reply}Out of memory` : reply),
      });
      await assert.rejects(lookUp(failing, link), unavailable(/Out of memory/));
      const broken = await behind({
        intercept: (_, response, query) =>
          isLookup(query) && response.write('?k\t?v0\t?v1\n', () => response.destroy()),
      });
      await assert.rejects(lookUp(broken, link), unavailable(/broke off/));
    });

    it('takes no result that is marked as partial', async () => {
      for (const [status, headers] of [
        [206, {}],
        [200, { 'X-SQL-State': 'S1TAT' }],
      ] as const) {
        const store = await behind({
          intercept: (_, response, query) =>
            query.includes(link.name) && response.writeHead(status, headers).end('?k\t?v0\t?v1\n'),
        });
        await assert.rejects(lookUp(store, link), unavailable(/partial/));
      }
    });

    it('keeps the pause that it is asked for, and says who it is', async () => {
      const agents: unknown[] = [];
      const busy = (seconds: number): Quirks => ({
        intercept: ({ headers }, response) =>
          agents.push(headers['user-agent']) === 1 && response.writeHead(429, { 'Retry-After': seconds }).end(),
      });
      const store = await behind(busy(60), { userAgent: 'atlas/1 (ops@example.org)' });
      for (let i = 0; i < 3; i++) await assert.rejects(store.connect(), unavailable(/pause, which ends in \d\d s/));
      assert.deepEqual(agents.splice(0), ['atlas/1 (ops@example.org)']);
      assert.equal((await lookUp(await behind(busy(0)), near)).length, 1);
    });

    it('sends the query itself to an endpoint that takes no form', async () => {
      const store = await behind({
        intercept: ({ headers }, response) =>
          headers['content-type']!.includes('form') && response.writeHead(415).end(),
      });
      assert.equal((await lookUp(store, near)).length, 1);
    });

    it('hangs up when a query is cancelled, or past either time limit', async () => {
      const scan = { predicate: link, bound: [], keys: NO_KEYS };
      const cancelled = new Deadline();
      const closed: Promise<unknown>[] = [];
      const silent: Quirks = {
        intercept(_, response) {
          cancelled.cancel();
          return closed.push(once(response, 'close'));
        },
      };
      const [patient, hasty] = [await behind(silent), await behind(silent, {}, { timeoutMs: 200 })];
      await assert.rejects(collect(patient.enumerate(scan, cancelled)), { code: 'CANCELLED' });
      await assert.rejects(collect(patient.enumerate(scan, new Deadline(200))), { code: 'LIMIT_EXCEEDED' });
      await assert.rejects(collect(hasty.enumerate(scan, new Deadline())), unavailable(/storeTimeoutMs/));
      await Promise.all(closed);
    });

    it('fails while the server is down, and serves again when it is back', async () => {
      const store = open();
      await store.write(adding);
      await server.stop('SIGKILL');
      await assert.rejects(store.connect(), unavailable(/cannot be reached/));
      await assert.rejects(lookUp(store, near), unavailable(/cannot be reached/));
      await server.start();
      assert.equal((await lookUp(store, near)).length, 2);
    });
  });
}
