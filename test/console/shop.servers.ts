import assert from 'node:assert/strict';
import { after, describe, it } from 'node:test';
import pg from 'pg';
import type { Tile } from '../../console/api/types.js';
import { encodeTiles } from '../../console/dashboard/tiles.js';
import { startNeo4j } from '../../stores/neo4j/server.js';
import { startPostgres } from '../../stores/postgres/server.js';
import { eventually } from '../live/clients.js';
import { startRelay } from '../safety/relay.js';
import { startGateway } from '../support/gateway.js';
import { realServer } from '../support/servers.js';
import { reasonToSkip, useChromium } from './browser.js';
import { consoleFlows } from './flows.js';
import { GRAPH_FACTS, SHOP_SQL, shopProject } from './shop.js';

const [postgres, neo4j] = await Promise.all([realServer('PostgreSQL', startPostgres), realServer('Neo4j', startNeo4j)]);
const skip = postgres.skip || neo4j.skip || reasonToSkip();

async function openShop() {
  const { url, user, password } = postgres.server;
  const client = new pg.Client({
    host: '127.0.0.1',
    port: Number(new URL(url).port),
    database: 'postgres',
    user,
    password,
  });
  await client.on('error', () => undefined).connect();
  await client.query(SHOP_SQL);
  const [tables, graph] = await Promise.all([startRelay(url), startRelay(neo4j.server.url)]);
  const folder = shopProject(
    { kind: 'postgres', url: tables.url, user, password },
    { kind: 'neo4j', url: graph.url, user: neo4j.server.user, password: neo4j.server.password },
    { limits: { timeoutMs: 300_000, storeTimeoutMs: 300_000 } },
  );
  const gateway = await startGateway(folder);
  after(() => (client.end(), gateway.close()));
  const add = (text: string) =>
    gateway.request('mutation ($text: String) { addAtoms(text: $text) { added } }', { text }, { admin: true });
  await add(GRAPH_FACTS);
  const sql = async (text: string) => (await client.query({ text, rowMode: 'array' })).rows;
  return { gateway, sql, add, tables, graph };
}
const shop = skip ? undefined! : await openShop();

describe('the console, on tables in PostgreSQL and a graph in Neo4j', { skip }, () => {
  const { gateway, add, tables, graph } = shop;
  const ui = useChromium(() => gateway.url);
  const { button, link, region, shows, figures } = ui;
  const figure = (title: string) => region(title).locator('output').innerText();
  const counting = (type: string): Tile => ({
    title: type,
    view: 'NUMBER',
    summary: { type, measure: 'count', filters: [] },
  });
  const both = `dashboard?tiles=${encodeTiles([counting('Customer'), counting('Segment')])}`;
  const isUp = async () =>
    (await gateway.data('{ stores { available } }')).stores.every((store: any) => store.available);

  consoleFlows(ui, shop);

  it('keeps the tiles of one store live while another hangs', async () => {
    await shop.sql('BEGIN; LOCK customer');
    try {
      await ui.open(both);
      await eventually(() => figure('Segment'), '2');
      await add('segment(third).');
      await eventually(() => figure('Segment'), '3');
      assert.equal(await region('Customer').locator('output').count(), 0);
    } finally {
      await shop.sql('ROLLBACK');
    }
    await eventually(() => figure('Customer'), '30');
  });

  it('shows what it can with a store down, and the rest once it is back', async () => {
    graph.set('down');
    await ui.open('browse?type=Customer');
    await shows('Store "graph" is unavailable, so the fields that it holds are left out.');
    assert.equal((await figures(region('Customer'))).length, 25);
    await link('Overview').click();
    await shows('Unavailable', region('Store graph'));
    tables.set('down');
    graph.set('up');
    await ui.open(both);
    await shows('Store "tables" is unavailable', region('Customer'));
    await eventually(() => figure('Segment'), '3');
    tables.set('up');
    await eventually(() => figure('Customer'), '30');
    await eventually(isUp, true);
  });

  it('shows a change that waits for a store, and abandons it', async () => {
    await ui.openAsAdmin('admin');
    graph.failAt('MERGE (n:BeringTerm');
    await ui.editor('Facts').fill('segment(stranded).');
    await button('Add atoms').click();
    await shows('A change is still being applied');
    await shows('Adds 1 atom', region('Pending changes'));
    await button('Abandon').click();
    await button('Abandon it').click();
    await shows('It will not be made');
    graph.set('up');
    await eventually(async () => (await gateway.data('{ pending { id } }', {}, { admin: true })).pending, []);
    await region('Pending changes').waitFor({ state: 'detached' });
    assert.equal((await gateway.data('{ check(predicate: "segment", terms: ["stranded"]) }')).check, false);
  });
});
