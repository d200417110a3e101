import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import mysql from 'mysql2/promise';
import { connector } from '../../src/connectors/mysql/index.js';
import { startMariadb } from '../../stores/mariadb/server.js';
import { realServer } from '../support/servers.js';
import { lookUp } from './conformance.js';
import { assertTypes, serverSuite } from './sql-servers.js';
import { unary, view } from './sql-views.js';

const { server, skip } = await realServer('MariaDB', startMariadb);

async function exec(...statements: string[]) {
  const { url: uri, user, password } = server;
  const client = await mysql.createConnection({ uri, user, password, multipleStatements: true });
  await client.query(`SET time_zone = '+02:00'; ${statements.join(';')}`).finally(() => client.end());
}

describe('mysql', { skip }, () => {
  const activity = 'SELECT info AS statement FROM information_schema.processlist';
  const texts = {
    foldedText: 'VARCHAR(20) COLLATE utf8mb4_unicode_ci',
    exactText: 'VARCHAR(20) COLLATE utf8mb4_nopad_bin',
  };
  serverSuite({ connector, server, exec, activity, ...texts }, (bed) => {
    it('reads and finds values of each type', () =>
      assertTypes(bed, [
        ['TINYINT', '-7', '-7'],
        ['BIGINT', '9007199254740993', '9007199254740993'],
        ['BIGINT UNSIGNED', '18446744073709551615', '18446744073709551615'],
        ['DECIMAL(40, 10)', '12345678901234567890.1234500', '12345678901234567890.12345'],
        ['FLOAT', '0.1', '0.1'],
        ['DOUBLE', '0.30000000000000004', '0.30000000000000004'],
        ['DOUBLE', '1.2345678901234567e-7', '0.00000012345678901234566'],
        ['DOUBLE', '1.7e300', '1.7e300'],
        ['BIT(9)', '257', '257'],
        ['YEAR', '2024', '2024'],
        ['VARBINARY(4)', "X'00ff'", '"00FF"^^hexBinary'],
        ['TEXT', `'a\\\\"b''?😀'`, '"a\\\\\\"b\'?😀"'],
        ['VARCHAR(9) CHARACTER SET latin1', "'é'", '"é"'],
        ['VARCHAR(9) COLLATE utf8mb4_bin', "'ü'", '"ü"'],
        ['UUID', "'00000000-0000-0000-0000-00000000000A'", '"00000000-0000-0000-0000-00000000000a"'],
        ['DATE', "'2024-02-29'", '"2024-02-29"^^date'],
        ['DATE', "'0000-00-00'", '"0000-00-00"'],
        ['TIME(2)', "'10:00:00.50'", '"10:00:00.5"^^time'],
        ['TIME', "'-100:00:00'", '"-100:00:00"'],
        ['DATETIME(6)', "'2024-02-29 10:00:00.000123'", '"2024-02-29T10:00:00.000123"^^dateTime'],
        ['TIMESTAMP', "'2024-02-29 10:00'", '"2024-02-29T08:00:00Z"^^dateTime'],
        ["ENUM('sad', 'glad')", "'glad'", '"glad"'],
        ['JSON', `'{"a": 1}'`, '"{\\"a\\": 1}"'],
      ]));

    it('reads the catalog', async () => {
      const query = "SELECT table_name FROM information_schema.tables WHERE table_name = 'big' # ;)";
      assert.deepEqual(await lookUp(await bed.open([view('tables', query)]), unary('tables')), [['"big"']]);
    });

    it('lets no function in a view write', async () => {
      await exec('CREATE FUNCTION wipe() RETURNS INT BEGIN DELETE FROM line; RETURN 1; END');
      const read = async () => lookUp(await bed.open([view('wipe', 'SELECT wipe() AS done')]), unary('wipe'));
      await assert.rejects(read, { code: 'BAD_INPUT', message: /View wipe.*READ ONLY/ });
    });
  });
});
