import assert from 'node:assert/strict';
import { utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, describe, it } from 'node:test';
import Database from 'better-sqlite3';
import { SignJWT } from 'jose';
import type { Tile } from '../../console/api/types.js';
import { encodeTiles } from '../../console/dashboard/tiles.js';
import { eventually } from '../live/clients.js';
import { startGateway } from '../support/gateway.js';
import { scratch } from '../support/scratch.js';
import { reasonToSkip, useChromium } from './browser.js';
import { consoleFlows } from './flows.js';
import { GRAPH_FACTS, JWT_SECRET, SHOP_SQL, shopProject } from './shop.js';

const path = join(scratch(), 'shop.sqlite');
const database = new Database(path).exec(SHOP_SQL);
const sql = async (text: string) => database.prepare(text).raw().all() as unknown[][];
const gateway = await startGateway(shopProject({ kind: 'sqlite', path }, { kind: 'oxigraph', path: 'graph' }));
after(() => gateway.close());
const change = (mutation: string, text: string) =>
  gateway.data(`mutation ($text: String!) { ${mutation}(text: $text) { added } }`, { text }, { admin: true });
const rules = async () => (await gateway.data('{ rules { text } }')).rules.map(({ text }: any) => text);
await change('addAtoms', GRAPH_FACTS);

const counting = (title: string, query = '?(C) :- customer(C).'): Tile => ({ title, query, view: 'NUMBER' });
const linkTo = (...tiles: Tile[]) => `dashboard?tiles=${encodeTiles(tiles)}`;

describe('the console, on a shop in SQLite and a graph', { skip: reasonToSkip() }, () => {
  const ui = useChromium(() => gateway.url);
  const { button, link, region, editor, field, shows, figures } = ui;
  const figure = (title: string) => region(title).locator('output').innerText();

  consoleFlows(ui, { gateway, sql });

  it('counts all rows for a chart, and shows a page and a count of one moment', async () => {
    const query = '?(Country, P) :- buyer(P, C), country(C, Country).';
    const counts = await sql(
      'SELECT country, count(*) FROM purchase JOIN customer c ON c.id = customer_id GROUP BY 1 ORDER BY 2 DESC, 1',
    );
    const bars = counts.map((row) => row.map(String));
    await ui.open(linkTo({ title: 'Purchases', query, view: 'CHART' }));
    await eventually(() => figures(region('Purchases')), bars);
    await link('Open its query').click();
    await eventually(() => figures(region('Result')), bars);

    await change('addAtoms', Array.from({ length: 1010 }, (_, i) => `seen(n${i}).`).join(' '));
    await ui.run('?(X) :- seen(X).');
    await shows('First 500 of 1,010 answers');
    await change('removeAtoms', Array.from({ length: 7 }, (_, i) => `seen(n${i}).`).join(' '));
    await button('Load more').click();
    await shows('First 1,000 of 1,003 answers');
  });

  it('loses one tile to a double click, asks before it replaces a dashboard, and can undo after a reload', async () => {
    const titles = () => ui.page.locator('.tile h2').allInnerTexts();
    await ui.open(linkTo(...['A', 'B', 'C'].map((title) => counting(title))));
    await button('Make it mine').dblclick();
    await button('Replace it').click();
    await button('Remove tile', region('A')).dblclick();
    await shows('Removed “A”.');
    await button('Reset').click();
    await shows('It loses its 2 tiles');
    await button('Reset it').click();
    await shows('No tiles yet');
    await ui.page.reload();
    for (const expected of [
      ['B', 'C'],
      ['A', 'B', 'C'],
    ]) {
      await button('Undo').click();
      await eventually(titles, expected);
    }
  });

  it('guards rules and facts against slips, and against the changes of another admin', async () => {
    await change('addRules', 'one(X) :- customer(X). two(X) :- customer(X).');
    await ui.openAsAdmin('admin');
    await button('Remove').first().dblclick();
    await button('Remove it').dblclick();
    await shows('Removed one(X)');
    assert.deepEqual(await rules(), ['two(X) :- customer(X).']);

    await eventually(() => button('Edit').count(), 1);
    await button('Edit').click();
    await editor('Rule text').fill('% two(X) :- customer(X).');
    await button('Save rule').click();
    await shows('only a comment');
    await editor('Rule text').fill('two(X) :- custommer(X).');
    await button('Save rule').click();
    await shows('Did you mean customer/1?');
    await change('removeRules', 'two(X) :- customer(X).');
    await button('Save anyway').click();
    await shows('This rule has been changed or removed since you opened it');
    assert.deepEqual(await rules(), []);

    await editor('Facts').fill('lable(Loyal, "x").');
    await button('Add atoms').dblclick();
    await shows('Did you mean label/2?');
    await shows('has a variable');
    assert.deepEqual((await gateway.data('{ answers(query: "?(X) :- lable(_, X).") { rows } }')).answers.rows, []);
  });

  it('keeps drafts, and says when a change may have been made or a file has changed', async () => {
    const file = join(scratch({ 'pay.csv': 'who,pay\nann,1\n' }), 'pay.csv');
    await ui.openAsAdmin('admin');
    await editor('Facts').fill('weather(rain).');
    await field('File').setInputFiles(file);
    await link('Query').click();
    await link('Admin').click();
    await shows('1 row, as it will be stored.');
    writeFileSync(file, 'who,pay\nann,1\nbob,2\n');
    utimesSync(file, 1, 1);
    await button('Upload').click();
    await shows('pay.csv has been changed or moved since you chose it');
    await field('File').setInputFiles(file);
    await button('Upload').click();
    await shows('2 new.');

    await ui.page.route('**/graphql', async (route) =>
      route.request().postData()!.includes('addAtoms') ? (await route.fetch(), route.abort()) : route.fallback(),
    );
    await button('Add atoms').click();
    await shows('The change may have been made');
    assert.equal((await gateway.data('{ check(predicate: "weather", terms: ["rain"]) }')).check, true);
  });

  it('stops saying Live when the gateway goes silent, and polls where no socket passes', async () => {
    let mode: 'open' | 'silent' | 'refused' = 'open';
    await ui.page.routeWebSocket('**/graphql', (socket) => {
      if (mode === 'refused') return void socket.close();
      socket.connectToServer().onMessage((message) => mode === 'open' && socket.send(message));
    });
    await ui.page.route('**/graphql', (route) => void (mode === 'silent' || route.fallback()));
    await ui.page.clock.install();
    await ui.open(linkTo(counting('Segments', '?(S) :- segment(S).')));
    await eventually(() => figure('Segments'), '2');
    await ui.isLive();
    mode = 'silent';
    await ui.page.clock.fastForward(11_000);
    await shows('Not live');
    assert.equal(await figure('Segments'), '2');

    mode = 'refused';
    await change('addAtoms', 'segment(polled).');
    await eventually(async () => (await ui.page.clock.fastForward(11_000), figure('Segments')), '3');
    await shows('Updated every 5 s');
    await change('removeAtoms', 'segment(polled).');
  });

  it('clears the screen on signing out though the gateway hangs, and says once that a token has expired', async () => {
    await ui.openAsAdmin(linkTo(counting('Customers')));
    await eventually(() => figure('Customers'), '30');
    await ui.page.route('**/graphql', () => undefined);
    await button('Sign out').click();
    await eventually(() => ui.page.locator('output').count(), 0);

    const tokenUntil = (seconds: number) =>
      new SignJWT({ roles: ['clerk'] })
        .setProtectedHeader({ alg: 'HS256' })
        .setExpirationTime(seconds)
        .sign(Buffer.from(JWT_SECRET));
    const [valid, expired] = await Promise.all([tokenUntil(2 ** 32), tokenUntil(1)]);
    ui.page = await ui.newPage();
    await ui.page.clock.install();
    await ui.open(linkTo(counting('Customers'), counting('Totals', '?(P) :- total(P, _).')));
    await ui.signIn(valid);
    await eventually(() => figure('Totals'), '–');
    await ui.page.route('**/graphql', (route) =>
      route.fallback({ headers: { ...route.request().headers(), authorization: `Bearer ${expired}` } }),
    );
    await ui.page.clock.fastForward(10_000);
    await shows('It has expired or was withdrawn');
    assert.equal(await ui.page.locator('.tile, .notice').count(), 0);
  });

  it('brings an error mark into view', async () => {
    await ui.open(`query?${new URLSearchParams({ q: `${'% a comment\n'.repeat(80)}?(X) :- ,` })}`);
    await shows('Line 81');
    const isInView = (mark: any) => {
      const [inner, outer] = [mark, mark.closest('.cm-scroller')].map((element) => element.getBoundingClientRect());
      return inner.top >= outer.top && inner.bottom <= outer.bottom;
    };
    await eventually(() => ui.page.locator('.cm-lintRange-error').evaluate(isInView), true);
  });
});
