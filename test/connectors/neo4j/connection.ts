import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { connector } from '../../../src/connectors/neo4j/index.js';
import { Deadline, NO_KEYS } from '../../../src/store/index.js';
import { scratch } from '../../support/scratch.js';
import { batchOf, collect, lookUp } from '../conformance.js';
import type { TestedServer } from './tested-server.js';

/** Settings that let a server take TLS connections beside plain ones. Undefined without `openssl`. */
export function selfSignedTls() {
  const cwd = scratch();
  const request = 'req -x509 -newkey rsa:2048 -nodes -days 2 -keyout private.key -out public.crt -subj /CN=localhost';
  const names = ['-addext', 'subjectAltName=DNS:localhost,IP:127.0.0.1'];
  if (spawnSync('openssl', [...request.split(' '), ...names], { cwd }).status !== 0) return undefined;
  const settings = {
    'server.bolt.tls_level': 'OPTIONAL',
    'dbms.ssl.policy.bolt.enabled': 'true',
    'dbms.ssl.policy.bolt.base_directory': cwd,
    'dbms.ssl.policy.bolt.client_auth': 'NONE',
  };
  return { settings, caFile: join(cwd, 'public.crt') };
}

const link = { name: 'link', arity: 2 };
const adding = (...row: string[]) => ({ add: [batchOf(link, [row])], remove: [] });
const unavailable = (message: RegExp) => ({ code: 'STORE_UNAVAILABLE', message });

export function connectionTests({ server, cypher, open }: TestedServer, tls: ReturnType<typeof selfSignedTls>) {
  describe('connection', () => {
    const at = (scheme: string) => server.url.replace('bolt', scheme);

    it('routes with neo4j:// to a named database, and reads its own writes', async () => {
      const store = open({}, { url: at('neo4j'), database: 'neo4j' });
      await store.write(adding('routed', 'here'));
      assert.deepEqual(await lookUp(store, link, [0], [['routed']]), [['routed', 'here']]);
      for (const url of [at('bolt'), at('neo4j')])
        await assert.rejects(open({}, { url, database: 'elsewhere' }).connect(), unavailable(/elsewhere/));
    });

    it('speaks TLS, and trusts a certificate only when told to', { skip: !tls && 'needs openssl' }, async () => {
      await open({}, { url: at('bolt+ssc') }).connect();
      await open({}, { url: at('neo4j+s'), caFile: tls!.caFile }).connect();
      for (const url of [at('bolt+s'), at('neo4j+s')])
        await assert.rejects(open({}, { url }).connect(), unavailable(/not trusted: \w*SELF_SIGNED.*caFile/));
      await assert.rejects(open({}, { caFile: 'missing.pem' }).connect(), unavailable(/missing\.pem/));
    });

    it('says that a password is wrong, shows none, and does not get the user locked out', async () => {
      const store = open({}, { url: at('neo4j'), password: 'not-the-password' });
      for (let attempt = 0; attempt < 5; attempt++)
        await assert.rejects(store.connect(), unavailable(/^(?!.*not-the).*refused the password of the user "neo4j"/));
      await open().connect();
      await assert.rejects(open({}, { password: undefined }).connect(), unavailable(/asks for a password/));
      const { error } = connector.settings.safeParse({ url: 'bolt://neo4j:hidden@localhost' });
      assert.match(error!.message, /^(?!.*hidden).*keys of their own/s);
    });

    it('stops a query on the server when it is cancelled, or past either time limit', async () => {
      const query = 'UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b RETURN max(a + b) AS endless';
      const views = [{ name: 'endless', query }];
      const scan = { predicate: { name: 'endless', arity: 1 }, bound: [], keys: NO_KEYS };
      const running = async (count: number) => {
        const show = 'SHOW TRANSACTIONS YIELD currentQuery WHERE currentQuery = $query RETURN 1';
        for (let look = 0; look < 300; look++, await sleep(50))
          if ((await cypher(show, { query })).length === count) return;
        assert.fail(`there never were ${count} running`);
      };
      const [patient, hasty] = [open({ views }), open({ views, timeoutMs: 3000 })];
      await patient.connect();
      await hasty.connect();
      const cancelled = new Deadline();
      const outcomes = Promise.all([
        assert.rejects(collect(patient.enumerate(scan, cancelled)), { code: 'CANCELLED' }),
        assert.rejects(collect(patient.enumerate(scan, new Deadline(3000))), { code: 'LIMIT_EXCEEDED' }),
        assert.rejects(collect(hasty.enumerate(scan, new Deadline())), unavailable(/storeTimeoutMs/)),
      ]);
      await running(3);
      cancelled.cancel();
      await outcomes;
      await running(0);
    });

    it('times out a server that hangs, fails while it is down, and has all it acknowledged after a crash', async () => {
      const stores = [open({ timeoutMs: 1500 }), open(), open({}, { url: at('neo4j') })];
      await stores[1]!.write(adding('before', 'crash'));
      process.kill(server.pid, 'SIGSTOP');
      await assert.rejects(stores[0]!.connect(), unavailable(/"tested"/));
      await stores.shift()!.close();
      const cutOff = assert.rejects(stores[0]!.write(adding('during', 'crash')), unavailable(/"tested"/));
      await server.stop('SIGKILL');
      await cutOff;
      for (const store of stores) {
        await assert.rejects(store.connect(), unavailable(/cannot be reached/));
        await assert.rejects(lookUp(store, link), unavailable(/cannot be reached/));
      }
      await server.start();
      for (const store of stores) assert.deepEqual(await lookUp(store, link, [1], [['crash']]), [['crash', 'before']]);
    });
  });
}
