import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import pg from 'pg';
import { connector } from '../../src/connectors/postgres/index.js';
import { startPgBouncer } from '../../stores/pgbouncer/server.js';
import { startPostgres } from '../../stores/postgres/server.js';
import { realServer } from '../support/servers.js';
import { conformance, lookUp, storeOptions } from './conformance.js';

// Defaults that print values otherwise than Bering reads them.
const settings = { bytea_output: 'escape', extra_float_digits: '-3', TimeZone: 'Asia/Tokyo', DateStyle: 'German' };
const behind = await realServer('PostgreSQL', () => startPostgres({ settings }));
const { server, skip } = behind.skip ? behind : await realServer('PgBouncer', () => startPgBouncer(behind.server));

describe('postgres behind PgBouncer in transaction mode', { skip }, () => {
  const { url, user, password } = server ?? {};
  conformance(() => connector.create({ url, user, password }, storeOptions()), { batchSizes: [] });

  it('gives the same answers from every backend, and leaves no setting behind for other clients', async () => {
    const others = [1, 2, 3].map(() => new pg.Client(url.replace('//', `//${user}:${password}@`)));
    for (const other of others) await other.connect().then(() => other.query('BEGIN'));
    for (const other of others) await other.query('COMMIT');
    await others[0]!.query(`CREATE TABLE sample AS SELECT '\\x00ff'::bytea AS b, 0.30000000000000004::float8 AS f,
      '2024-02-29 10:00+02'::timestamptz AS t`);
    const views = [{ name: 'sample', query: 'SELECT f, b, t FROM sample' }];
    const store = connector.create({ url, user, password }, storeOptions({ views }));
    await store.connect();
    try {
      const xsd = (text: string, type: string) => `"${text}"^^<http://www.w3.org/2001/XMLSchema#${type}>`;
      const row = ['0.30000000000000004', xsd('00FF', 'hexBinary'), xsd('2024-02-29T08:00:00Z', 'dateTime')];
      for (let i = 0; i < 12; i++) {
        assert.deepEqual(await lookUp(store, { name: 'sample', arity: 3 }, [0], [[row[0]!]]), [row]);
        assert.deepEqual((await others[i % 3]!.query('SHOW bytea_output')).rows, [{ bytea_output: 'escape' }]);
      }
    } finally {
      await Promise.all([store.close(), ...others.map((other) => other.end())]);
    }
  });
});
