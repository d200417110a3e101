import { Kind, parse, print, type OperationDefinitionNode } from 'graphql';
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { after, before, beforeEach, describe, it } from 'node:test';
import type { Locator, Page } from 'playwright-core';
import { encodeTiles } from '../../console/dashboard/tiles.js';
import { eventually, subscribe } from '../live/clients.js';
import { spawnServer } from '../support/cli.js';
import { ADMIN_TOKEN, post } from '../support/gateway.js';
import { scratch } from '../support/scratch.js';
import { inProject, reasonToSkip, useChromium } from './browser.js';

const THREE_STORES =
  '?(Author, Title) :- label(S, "Ontologies"), about(P, S), wrote(A, P), name(A, Author), title(P, Title).';
const HTML = '<img src=x onerror=document.title=1><b>bold</b>';

let demo: Awaited<ReturnType<typeof spawnServer>>;
before(async () => {
  const folder = scratch();
  demo = await spawnServer(folder, ['demo', '--dir', `${folder}/demo`]);
});
after(() => demo.stop());

async function data(query: string, variables = {}) {
  const { data, errors, extensions } = await post(demo.url, query, variables, { admin: true });
  assert.deepEqual([errors, extensions?.warnings], [undefined, undefined], query);
  return data;
}
const add = (text: string) => data('mutation ($text: String) { addAtoms(text: $text) { added } }', { text });
const answersTo = async (query: string) =>
  (await data('query ($query: String!) { answers(query: $query) { rows complete warnings } }', { query })).answers;

describe('the demo', () => {
  it('answers each tile of its dashboard, in full and without a warning', async () => {
    const { dashboard } = (await data('{ gateway { dashboard { title query } } }')).gateway;
    assert.ok(dashboard.length >= 6);
    for (const { title, query } of dashboard) {
      const { rows, complete, warnings } = await answersTo(query);
      assert.deepEqual([rows.length > 1, complete, warnings], [true, true, []], title);
    }
    assert.deepEqual(await data('{ violations { constraint } }'), { violations: [] });
  });

  it('answers each example, and its mutation changes its subscription', async () => {
    const { definitions } = parse(readFileSync(inProject('stores/demo/examples.graphql'), 'utf8'));
    const examples = (kind: string) =>
      definitions
        .filter((node): node is OperationDefinitionNode => node.kind === Kind.OPERATION_DEFINITION)
        .filter(({ operation }) => operation === kind)
        .map((node) => print(node));
    assert.ok(examples('query').length >= 6);
    for (const example of examples('query')) {
      const result = await data(example.replace(/\brecords\b/, 'records warnings'));
      const text = JSON.stringify(result);
      assert.doesNotMatch(text, /"warnings":\["/, example);
      assert.doesNotMatch(text, /"(records|nodes|groups|coauthors)":\[\]|"(why|person)":null/, example);
    }
    const stream = subscribe(demo, examples('subscription')[0]!);
    const { count } = (await stream.next()).data.answers;
    await data(examples('mutation')[0]!);
    assert.equal((await stream.next()).data.answers.count, count + 1);
    stream.close();
  });
});

describe('the console, in Chromium', { skip: reasonToSkip() }, () => {
  const ui = useChromium(() => demo.url);
  const { button, region, editor, tab, shows, run, newPage } = ui;
  let page: Page;
  beforeEach(() => void (page = ui.page));

  async function pin(title: string) {
    await button('Pin').click();
    await page.getByLabel('Title').fill(title);
    await page.keyboard.press('Enter');
    await page.getByText('Live', { exact: true }).waitFor();
  }

  it('opens on a filled dashboard, and fits a narrow window on every page', async () => {
    await page.goto(demo.url);
    await page.getByText('Live', { exact: true }).waitFor();
    const papers = (await answersTo('?(P) :- paper(P).')).rows.length;
    assert.equal(await region('Papers').locator('output').innerText(), String(papers));
    await eventually(() => page.locator('.drawing:has(canvas), .bars').count(), 2);
    assert.equal(await page.locator('.notice, [aria-busy]').count(), 0);

    await page.setViewportSize({ width: 360, height: 700 });
    for (const name of ['Dashboard', 'Browse', 'Overview', 'Query', 'Admin']) {
      await page.getByRole('link', { name, exact: true }).click();
      await page.getByRole('heading', { name, level: 1 }).waitFor();
      await eventually(() => page.locator('[aria-busy]').count(), 0);
      await eventually(() => page.evaluate('document.documentElement.scrollWidth'), 360);
    }
  });

  it('runs a three-store query, opens its plan and a proof, and pins a tile that follows another client', async () => {
    const { rows } = await answersTo(THREE_STORES);
    await run(THREE_STORES);
    await eventually(() => region('Result').locator('tbody tr').count(), rows.length);

    await tab('Plan');
    const plan = page.getByRole('list', { name: 'Plan' });
    await shows('Estimated', plan);
    const badges = await plan.locator('.badge').allInnerTexts();
    for (const store of ['catalog', 'graph', 'subjects']) assert.ok(badges.includes(store), store);

    await tab('Table');
    await button('Why?').first().click();
    const proof = page.getByRole('dialog');
    await proof.getByRole('button', { name: /^about\(\w+, ontologies\) inferred/ }).waitFor();
    await shows(/about\(P, S\) :- topic\(P, S\)/, proof);
    assert.match(await proof.locator('.stated', { hasText: 'topic(' }).innerText(), /subjects$/);
    await page.keyboard.press('Escape');

    await pin('Ontologists');
    const tileRows = (on = page) => region('Ontologists', on).locator('tbody tr').count();
    await eventually(tileRows, rows.length);
    await add('topic(codd70, descriptionLogics).');
    await shows('A Relational Model of Data', region('Ontologists'));
    await eventually(tileRows, rows.length + 1);

    await page.reload();
    await eventually(tileRows, rows.length + 1);
    await button('Share').click();
    const stranger = await newPage();
    await stranger.goto(await page.getByLabel('Link').inputValue());
    await eventually(() => tileRows(stranger), rows.length + 1);
  });

  it('shows HTML in a term, a title or a warning as text', async () => {
    await add(`remark(codd70, "${HTML}").`);
    const asText = async (within: Locator) => {
      await shows(HTML, within);
      assert.equal(await page.locator('main img, main b').count(), 0);
    };
    await run('?(Remark, P) :- remark(P, Remark).');
    await asText(region('Result'));
    await button('Why?').click();
    await asText(page.getByRole('dialog'));
    await page.keyboard.press('Escape');
    for (const view of ['Graph', 'Line']) {
      await tab(view);
      await page
        .getByRole('img', { name: new RegExp(view, 'i') })
        .locator('canvas')
        .first()
        .waitFor();
    }
    await tab('Chart');
    await asText(region('Result'));
    await tab('Table');
    await pin(HTML);
    await asText(region(HTML).locator('tbody'));
    await run('?(X) :- <b/>(X).');
    await shows('<b/>', region('Result').locator('.notice'));
    assert.equal(await page.title(), 'Query · Bering');
  });

  it('can be used by keyboard alone', async () => {
    const focused = () => page.evaluate('document.activeElement.ariaLabel ?? document.activeElement.textContent');
    const press = async (...keys: string[]) => {
      for (const key of keys) await page.keyboard.press(key);
    };
    await page.goto(`${demo.url}/#/query`);
    await eventually(focused, 'Query');
    await page.keyboard.insertText('SELECT ?p WHERE { ?p <about> <chase> } ORDER BY ?p');
    await press('ControlOrMeta+Enter');
    await button('Why?').first().waitFor();
    for (let stops = 0; (await focused()) !== 'Why?'; stops++) {
      assert.ok(stops < 12);
      await press('Tab');
    }
    await press('ArrowDown', 'Enter');
    const second = await page.locator('tbody tr:nth-child(2) .term').innerText();
    await shows(`about(${second}, chase)`, page.getByRole('dialog'));
    await press('Escape');
    await eventually(focused, 'Why?');

    await page.getByRole('link', { name: 'Dashboard' }).press('Enter');
    const titles = async () => (await page.locator('.tile h2').allInnerTexts()).slice(0, 3);
    await button('Move later', region('Papers')).press('Enter');
    await eventually(titles, ['Authors', 'Papers', 'Citations']);
    await eventually(focused, 'Move later');
    await press('Tab', 'Enter');
    await eventually(focused, 'Undo');
    assert.ok(!(await titles()).includes('Papers'));
    await press('Enter');
    await eventually(titles, ['Authors', 'Papers', 'Citations']);
  });

  it('keeps the other tiles live when one fails, and catches up after a lost connection', async () => {
    const tiles = [
      { title: 'Broken', query: '?(', view: 'TABLE' },
      { title: 'Pings', query: '?(X) :- ping(X).', view: 'NUMBER' },
    ] as const;
    const pings = () => region('Pings').locator('output').innerText();
    await add('ping(a).');
    let isCut = true;
    await page.route('**/graphql', (route) =>
      isCut && route.request().postData()!.includes('__typename') ? route.abort() : route.fallback(),
    );
    await page.routeWebSocket('**/graphql', (socket) => void (isCut ? socket.close() : socket.connectToServer()));
    await page.clock.install();
    await page.goto(`${demo.url}/#/dashboard?tiles=${encodeTiles(tiles)}`);
    await shows('Not live');
    await shows('The gateway does not answer', region('Pings'));
    isCut = false;
    await page.clock.fastForward(5000);
    await page.getByText('Live', { exact: true }).waitFor();
    await shows('Line 1, column 3', region('Broken'));
    await add('ping(b).');
    await eventually(pings, '2');
  });

  it('completes predicates, marks an error in place, and saves CSV', async () => {
    await run('?(Y) :-\n  year(P, Y),, paper(P).');
    assert.equal(await page.locator('.cm-line:nth-child(2) .cm-lintRange-error').innerText(), ',');

    await editor('Query').fill('');
    await editor('Query').pressSequentially('?(X, Y) :- broa');
    await page.getByRole('option', { name: /broader\(X, Y\)\s*subjects/ }).click();
    await editor('Query').press('ControlOrMeta+Enter');
    const [download] = await Promise.all([page.waitForEvent('download'), button('CSV').click()]);
    const lines = readFileSync(await download.path(), 'utf8')
      .trim()
      .split('\r\n');
    const { rows } = await answersTo('?(X, Y) :- broader(X, Y).');
    assert.deepEqual(lines.sort(), [['X', 'Y'], ...rows].map(([x, y]) => `"${x}","${y}"`).sort());
  });

  it('shows what lives where, and queries a predicate on a click', async () => {
    await page.goto(`${demo.url}/#/overview`);
    await shows('All stores available');
    await shows('influenced/2', region('Gateway'));
    await region('Store graph')
      .getByRole('link', { name: /^cites/ })
      .click();
    await shows(`${(await answersTo('?(X, Y) :- cites(X, Y).')).rows.length} answers`);
  });

  it('lets an admin change atoms and rules and upload a file, and shows why a change is refused', async () => {
    await page.goto(`${demo.url}/#/admin`);
    const signIn = async (token: string) => {
      await page.getByLabel('Admin token').fill(token);
      await page.keyboard.press('Enter');
    };
    await signIn('wrong');
    await shows('This is not the admin token.');
    await signIn(ADMIN_TOKEN);
    const prized = async () => (await answersTo('?(X) :- honoured(X).')).rows.flat().sort();

    await editor('Facts').fill('prize(codd, 1981), prize(nobody, 0).');
    await button('Add atoms').click();
    await shows('Added 2 atoms.');
    await editor('Facts').fill('prize(nobody, 0).');
    await button('Remove atoms').click();
    await shows('Removed 1 atom.');
    await editor('Facts').fill('cites(codd70, hartig18).');
    await button('Add atoms').click();
    await shows('That would break a constraint');

    const file = { name: 'prizes.csv', mimeType: 'text/csv', buffer: Buffer.from('who,year\nUllman,2020\n') };
    await ui.field('File').setInputFiles(file);
    await page.getByLabel('Predicate for its rows').fill('prize');
    await button('Upload').click();
    await shows('Read 1 atom from prizes.csv; 1 new.');

    await editor('Rule text').fill('honoured(X) :- prize(X, _).');
    await button('Add rules').click();
    await shows('Added 1 rule.');
    assert.deepEqual(await prized(), ['"Ullman"', 'codd']);
    await button('Edit').click();
    await editor('Rule text').fill('honoured(X) :- prize(X, 1981).');
    await button('Save rule').click();
    await shows('Saved.');
    assert.deepEqual(await prized(), ['codd']);
    await shows('1981', region('Rules').getByRole('list'));
    await button('Remove').click();
    await button('Remove it').click();
    await shows(/^Removed honoured/);
    assert.deepEqual(await prized(), []);
    await shows('No violations');
  });

  it('has GraphiQL, which opens on the examples and runs queries and subscriptions', async () => {
    const play = async (name: string) => {
      await page.locator('.graphiql-execute-button').click();
      await page.getByRole('menuitem', { name }).click();
    };
    const result = page.locator('.graphiql-response');
    await page.goto(`${demo.url}/graphql`);
    await shows('ThreeStores', page.locator('.graphiql-query-editor'));
    await play('ThreeStores');
    await shows('totalCount', result);
    await play('JoinPapers');
    await shows('"records"', result);
    await add('topic(codd70, joins).');
    await shows(/Relational\sModel/, result);
  });
});
