import assert from 'node:assert/strict';
import { before, describe, it } from 'node:test';
import pg from 'pg';
import { connector } from '../../src/connectors/postgres/index.js';
import { startPostgres } from '../../stores/postgres/server.js';
import { realServer } from '../support/servers.js';
import { lookUp } from './conformance.js';
import { assertTypes, serverSuite } from './sql-servers.js';
import { unary, view } from './sql-views.js';

const { server, skip } = await realServer('PostgreSQL', startPostgres);

async function exec(...statements: string[]) {
  const client = new pg.Client(server.url.replace('//', `//${server.user}:${server.password}@`));
  await client.connect();
  await client.query(statements.join(';')).finally(() => client.end());
}

describe('postgres', { skip }, () => {
  before(() =>
    exec(
      "CREATE COLLATION folded (provider = icu, locale = 'und-u-ks-level2', deterministic = false)",
      "CREATE TYPE mood AS ENUM ('sad', 'glad')",
    ),
  );
  const activity = "SELECT query AS statement FROM pg_stat_activity WHERE state = 'active' AND leader_pid IS NULL";
  const texts = { foldedText: 'text COLLATE folded', exactText: 'text COLLATE "und-x-icu"' };
  serverSuite({ connector, server, exec, activity, ...texts }, (bed) => {
    it('reads and finds values of each type', () =>
      assertTypes(bed, [
        ['int2', '-7', '-7'],
        ['int8', '9007199254740993', '9007199254740993'],
        ['numeric(40, 10)', '12345678901234567890.1234500', '12345678901234567890.12345'],
        ['numeric', "'NaN'", '"NaN"^^double'],
        ['float4', '0.1', '0.1'],
        ['float8', '0.30000000000000004', '0.30000000000000004'],
        ['float8', "'-Infinity'", '"-INF"^^double'],
        ['bool', 'false', 'false'],
        ['bytea', "'\\x00ff'", '"00FF"^^hexBinary'],
        ['text', `'a\\"b''{,}'`, '"a\\\\\\"b\'{,}"'],
        ['text', "'NULL'", '"NULL"'],
        ['char(4)', "'ab'", '"ab  "'],
        ['uuid', "'00000000-0000-0000-0000-00000000000A'", '"00000000-0000-0000-0000-00000000000a"'],
        ['date', "'2024-02-29'", '"2024-02-29"^^date'],
        ['date', "'infinity'", '"infinity"'],
        ['date', "'0044-03-15 BC'", '"0044-03-15 BC"'],
        ['time', "'10:00:00.50'", '"10:00:00.5"^^time'],
        ['timestamp', "'2024-02-29 10:00:00.000123'", '"2024-02-29T10:00:00.000123"^^dateTime'],
        ['timestamptz', "'2024-02-29 10:00+02'", '"2024-02-29T08:00:00Z"^^dateTime'],
        ['mood', "'glad'", '"glad"'],
        ['json', `'{"a": 1}'`, '"{\\"a\\": 1}"'],
        ['int[]', "'{1,2}'", '"{1,2}"'],
      ]));

    it('reads the catalog, and text in dollar quotes', async () => {
      const query = 'SELECT table_name FROM information_schema.tables WHERE table_name IN ($$big$$, $q$;)$q$)';
      assert.deepEqual(await lookUp(await bed.open([view('tables', query)]), unary('tables')), [['"big"']]);
    });

    it('lets no function in a view write', async () => {
      await exec("CREATE FUNCTION wipe() RETURNS int LANGUAGE sql AS 'DELETE FROM line RETURNING bill'");
      const store = await bed.open([view('wipe', 'SELECT wipe()')]);
      await assert.rejects(lookUp(store, unary('wipe')), { code: 'BAD_INPUT', message: /View wipe.*read-only/ });
    });

    it('asks for the type of a selected parameter', () =>
      assert.rejects(bed.open([{ ...view('echo', 'SELECT :n AS n'), requires: ['n'] }]), /CAST\(:n AS type\)/));
  });
});
