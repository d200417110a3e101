import Database from 'better-sqlite3';
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { it, type TestContext } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { startPostgres } from '../../stores/postgres/server.js';
import { startGateway } from '../support/gateway.js';
import { scratch } from '../support/scratch.js';
import { realServer } from '../support/servers.js';
import { eventually, readMetrics, subscribe } from './clients.js';

const { server, skip } = await realServer('PostgreSQL', startPostgres);
const TABLE = "CREATE TABLE stock (item text PRIMARY KEY, amount int); INSERT INTO stock VALUES ('nail', 1)";

async function assertNoticed(t: TestContext, store: string, exec: (sql: string) => unknown) {
  async function watch(view: string, pollMs: number) {
    const yaml = `
stores:
  shop:
    ${store}
    readOnly: true
    views:
      stock: { sql: 'SELECT item, amount FROM stock WHERE amount IN (1, 2, 3)' }
      fresh: { sql: 'SELECT item, amount FROM stock WHERE current_date IS NOT NULL' }
subscriptions: { pollMs: ${pollMs} }`;
    const g = await startGateway(scratch({ 'bering.yaml': yaml }));
    const stream = subscribe(g, `subscription { answers(query: "?(N) :- ${view}(I, N).") { rows } }`);
    t.after(() => (stream.close(), g.close()));
    return {
      next: async () => (await stream.next()).data.answers.rows.join(),
      runs: async () => (await readMetrics(g))['subscription_run_seconds_count']!,
    };
  }
  // No poll comes within this test, so only the database's own sign can bring the news.
  const rare = await watch('stock', 2_000_000_000);
  assert.equal(await rare.next(), '1');
  for (const amount of ['2', '3']) {
    await exec(`UPDATE stock SET amount = ${amount}`);
    assert.equal(await rare.next(), amount);
  }
  const [quiet, timed] = [await watch('stock', 10), await watch('fresh', 10)];
  await Promise.all([quiet.next(), timed.next()]);
  await eventually(async () => (await timed.runs()) > 10, true);
  const [before, polls] = [await quiet.runs(), await timed.runs()];
  while ((await timed.runs()) < polls + 20) await sleep(20);
  assert.ok((await quiet.runs()) - before < 4, 'a view of stored rows is not polled, and one that reads the clock is');
}

it('a subscription learns of a direct change in SQLite without polling', async (t) => {
  const path = join(scratch(), 'shop.db');
  const shop = new Database(path).exec(TABLE);
  await assertNoticed(t, `kind: sqlite\n    path: ${path}`, (sql) => shop.exec(sql));
  shop.close();
});

it('a subscription learns of a direct change in PostgreSQL without polling', { skip }, async (t) => {
  const url = server.url.replace('//', `//${server.user}:${server.password}@`);
  const [client, idle] = [new pg.Client(url), new pg.Client(url)];
  await Promise.all([client.connect(), idle.connect()]);
  await client.query(TABLE);
  // An older transaction that stays open must not hide later commits.
  await idle.query('BEGIN; SELECT txid_current()');
  await assertNoticed(t, `kind: postgres\n    url: ${url}`, (sql) => client.query(sql));
  await Promise.all([client.end(), idle.end()]);
});
