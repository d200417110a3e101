import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { connector } from '../../src/connectors/mysql/index.js';
import { startMysql } from '../../stores/mysql/server.js';
import { realServer } from '../support/servers.js';
import { mysqlTypeTests } from '../types/mysql.js';
import { conformance, lookUp, storeOptions } from './conformance.js';

const { server, skip } = await realServer('MySQL', startMysql);

describe("Oracle's MySQL 9", { skip }, () => {
  const { url, user, password } = server ?? {};
  conformance(() => connector.create({ url, user, password }, storeOptions()), { batchSizes: [] });

  if (!skip) mysqlTypeTests('MySQL', server);

  it('speaks TLS with the certificate that the server made itself, unless that is to be checked', async () => {
    const query = "SELECT variable_value FROM performance_schema.session_status WHERE variable_name = 'Ssl_version'";
    const version = async (mode: string) => {
      const options = storeOptions({ views: [{ name: 'version', query }] });
      const store = connector.create({ url: `${url}?ssl-mode=${mode}`, user, password }, options);
      await store.connect();
      return lookUp(store, { name: 'version', arity: 1 }).finally(() => store.close());
    };
    assert.deepEqual(await version('REQUIRED'), [['"TLSv1.3"']]);
    assert.deepEqual(await version('DISABLED'), [['""']]);
    await assert.rejects(version('VERIFY_IDENTITY'), /not trusted/);
  });
});
