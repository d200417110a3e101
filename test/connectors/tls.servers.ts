import assert from 'node:assert/strict';
import { once } from 'node:events';
import { chmodSync, chownSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer as createHttpsServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { after, describe, it } from 'node:test';
import mysqlClient from 'mysql2/promise';
import pg from 'pg';
import { connector as mysql } from '../../src/connectors/mysql/index.js';
import { connector as neo4j } from '../../src/connectors/neo4j/index.js';
import { connector as postgres } from '../../src/connectors/postgres/index.js';
import { connector as sparql } from '../../src/connectors/sparql/index.js';
import { connector as trino } from '../../src/connectors/trino/index.js';
import { plainValue } from '../../src/logic/index.js';
import type { Connector } from '../../src/store/index.js';
import { startMariadb } from '../../stores/mariadb/server.js';
import { startOxigraph } from '../../stores/oxigraph/server.js';
import { startPostgres, unprivileged } from '../../stores/postgres/server.js';
import { makeCertificates } from '../support/certificates.js';
import { scratch } from '../support/scratch.js';
import { realServer } from '../support/servers.js';
import { lookUp, storeOptions } from './conformance.js';

const { caFile, otherCaFile, server: own, client } = makeCertificates();

/** The one value that a query gives over a connection with these settings. */
async function valueOf(connector: Connector<any>, settings: object, query: string, timeoutMs = 60_000) {
  const options = storeOptions({ views: [{ name: 'it', query }], readOnly: true, timeoutMs });
  const store = connector.create(connector.settings.parse(settings), options);
  try {
    await store.connect();
    return plainValue((await lookUp(store, { name: 'it', arity: 1 }))[0]![0]!);
  } finally {
    await store.close();
  }
}

const sockets = scratch();
chmodSync(sockets, 0o777);
const hbaFile = join(sockets, 'hba.conf');
writeFileSync(hbaFile, 'hostssl all certified all cert\nhost all all all scram-sha-256\nlocal all all scram-sha-256\n');
const pgSettings = { ssl_cert_file: own.certFile, ssl_key_file: own.keyFile, ssl_ca_file: caFile, hba_file: hbaFile };
const pgServer = await realServer('PostgreSQL', async () => {
  const owner = await unprivileged();
  if (owner) chownSync(own.keyFile, owner.uid, owner.gid);
  return startPostgres({ settings: { ...pgSettings, ssl: 'on', unix_socket_directories: sockets } });
});
const mariadb = await realServer('MariaDB', () =>
  startMariadb({ settings: { 'ssl-cert': own.certFile, 'ssl-key': own.keyFile, 'ssl-ca': caFile } }),
);
const oxigraph = await realServer('Oxigraph', startOxigraph);

describe('TLS to PostgreSQL', { skip: pgServer.skip }, () => {
  const { url, user, password } = pgServer.server ?? {};
  const ask = (query: string, settings: object, timeoutMs?: number) =>
    valueOf(postgres, { url, user, password, ...settings }, query, timeoutMs);
  const isSecure = (parameters: string, settings = {}, at = url) =>
    ask('SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()', { url: `${at}?${parameters}`, ...settings });
  const admin = async (sql: string) => {
    const connection = new pg.Client(url.replace('//', `//${user}:${password}@`));
    await connection.connect();
    return connection.query(sql).finally(() => connection.end());
  };

  it('reads each mode as psql does', async () => {
    for (const parameters of ['sslmode=disable', 'sslmode=allow', 'ssl=false'])
      assert.equal(await isSecure(parameters), false, parameters);
    for (const parameters of ['', 'sslmode=prefer', 'sslmode=require', 'sslmode=require&channel_binding=require'])
      assert.equal(await isSecure(parameters), true, parameters);
    for (const parameters of ['sslmode=verify-ca', 'sslmode=verify-full', 'ssl=true', 'sslaccept=strict']) {
      await assert.rejects(isSecure(parameters), /not trusted.*stores\.tested\.caFile/);
      await assert.rejects(isSecure(parameters, { caFile: otherCaFile }), /not trusted/);
      assert.equal(await isSecure(parameters, { caFile }), true);
    }
    await assert.rejects(isSecure(`sslmode=require&sslrootcert=${otherCaFile}`), /not trusted/);
  });

  it('checks the name of the host, unless told to check only the authority', async () => {
    const named = url.replace('127.0.0.1', 'localhost');
    assert.equal(await isSecure(`sslmode=verify-ca&sslrootcert=${caFile}`, {}, named), true);
    await assert.rejects(isSecure('', { caFile }, named), /for another host/);
  });

  it('logs in with a certificate', async () => {
    await admin('CREATE ROLE certified LOGIN');
    assert.equal(await ask('SELECT current_user', { user: 'certified', caFile, ...client }), 'certified');
    await assert.rejects(ask('SELECT 1', { user: 'certified', caFile }), /certificate/);
    const unbound = { user: 'certified', ...client, url: `${url}?channel_binding=require` };
    await assert.rejects(ask('SELECT 1', unbound), /no channel binding/);
  });

  it('logs in as the given user on a socket', async () => {
    const place = `/postgres?host=${sockets}&port=${new URL(url).port}`;
    assert.equal(await ask('SELECT current_user', { url: `postgres://${place}` }), user);
    const whole = { url: `postgres://${user}:${password}@${place}&sslmode=require` };
    assert.equal(await valueOf(postgres, whole, 'SELECT current_user'), user);
  });

  it('says what is wrong with a file', async () => {
    await assert.rejects(isSecure('', { caFile: 'missing.pem' }), /there is no file .*missing\.pem/);
    await assert.rejects(isSecure('', { caFile: client.keyFile }), /holds no certificate/);
  });

  it('never falls back to plain text when TLS is demanded', async () => {
    const plain = await startPostgres();
    after(() => plain.stop('SIGKILL'));
    const there = { password: plain.password };
    assert.equal(await isSecure('sslmode=prefer', there, plain.url), false);
    await assert.rejects(isSecure('sslmode=require', there, plain.url), /offers no TLS/);
  });
});

describe('TLS to MariaDB', { skip: mariadb.skip }, () => {
  const { url, user, password } = mariadb.server ?? {};
  const query = "SELECT variable_value FROM information_schema.session_status WHERE variable_name = 'SSL_VERSION'";
  const version = (parameters: string, settings = {}, at = url) =>
    valueOf(mysql, { url: `${at}?${parameters}`, user, password, ...settings }, query);

  it('honours the spellings of its clients', async () => {
    for (const parameters of ['ssl-mode=DISABLED', 'useSSL=false', 'tls=false'])
      assert.equal(await version(parameters), '', parameters);
    const unchecked = ['', 'ssl-mode=REQUIRED', 'useSSL=true', 'tls=skip-verify', 'ssl={"rejectUnauthorized":false}'];
    for (const parameters of unchecked) assert.equal(await version(parameters), 'TLSv1.3', parameters);
    assert.equal(await version('ssl-mode=REQUIRED&tls-version=TLSv1.2'), 'TLSv1.2');
    const checked = ['sslmode=verify-full', 'sslMode=VERIFY_IDENTITY', 'sslaccept=strict', 'tls=true', 'ssl={}'];
    for (const parameters of [...checked, 'ssl-verify-server-cert', 'useSSL=true&verifyServerCertificate=true']) {
      await assert.rejects(version(parameters), /not trusted.*caFile/, parameters);
      assert.equal(await version(parameters, { caFile }), 'TLSv1.3', parameters);
    }
  });

  it('checks the name of the host, unless told to check only the authority', async () => {
    const named = url.replace('127.0.0.1', 'localhost');
    assert.equal(await version(`ssl-ca=${caFile}`, {}, named), 'TLSv1.3');
    await assert.rejects(version(`ssl-mode=VERIFY_IDENTITY&ssl-ca=${caFile}`, {}, named), /for another host/);
  });

  it('shows a certificate of its own', async () => {
    const admin = await mysqlClient.createConnection({ uri: url, user, password });
    await admin.query("ALTER USER bering@'127.0.0.1' REQUIRE X509").finally(() => admin.end());
    await assert.rejects(version('', { caFile }), /Access denied/);
    assert.equal(await version('', { caFile, ...client }), 'TLSv1.3');
  });
});

describe('TLS to an endpoint', { skip: oxigraph.skip }, () => {
  it('trusts the given authority, and shows a certificate of its own', async () => {
    const [cert, key, ca] = [own.certFile, own.keyFile, caFile].map((path) => readFileSync(path));
    const front = createHttpsServer({ cert, key, ca, requestCert: true }, async (request, response) => {
      const headers = { 'content-type': request.headers['content-type']!, accept: request.headers.accept! };
      const reply = await fetch(oxigraph.server.url, { method: 'POST', headers, body: await buffer(request) });
      response.writeHead(reply.status).end(await reply.text());
    });
    await once(front.listen(0, '127.0.0.1'), 'listening');
    after(() => front.close().closeAllConnections());
    const url = `https://127.0.0.1:${(front.address() as AddressInfo).port}/query`;
    const connect = async (settings: object) => {
      const store = sparql.create({ url, ...settings }, storeOptions({ readOnly: true }));
      await store.connect().finally(() => store.close());
    };
    await connect({ caFile, ...client });
    await assert.rejects(connect(client), /not trusted.*stores\.tested\.caFile/);
    await assert.rejects(connect({ caFile }), { code: 'STORE_UNAVAILABLE' });
    const cluster = trino.create({ url: new URL(url).origin, ...client }, storeOptions());
    await assert.rejects(cluster.connect(), /not trusted.*stores\.tested\.caFile/);
  });
});

describe('a wish for protection that cannot be honoured', () => {
  const refusal = (connector: Connector<any>, settings: object) =>
    connector.settings.safeParse(settings).error?.issues[0]?.message ?? '';

  it('is refused by name', () => {
    for (const name of ['gssencmode=require', 'sslmode=verify', 'require_auth=gss', 'sslcrldir=x', 'requirepeer=x'])
      assert.match(refusal(postgres, { url: `postgres://127.0.0.1/x?${name}` }), RegExp(`"${name.split('=')[0]}"`));
    for (const name of ['ssl-mode=STRICT', 'ssl-crl=x', 'sslidentity=x.p12', 'trustCertificateKeyStoreUrl=x'])
      assert.match(refusal(mysql, { url: `mysql://127.0.0.1/x?${name}` }), RegExp(`"${name.split('=')[0]}"`));
    assert.match(refusal(mysql, { url: 'mysql://127.0.0.1/x?ssl-mode=DISABLED', caFile }), /turns TLS off/);
    assert.match(refusal(neo4j, { url: 'neo4j://127.0.0.1?encrypted=true' }), /neo4j\+s/);
    assert.throws(() => sparql.create({ url: 'http://127.0.0.1/', caFile }, storeOptions()), /https:/);
  });
});
