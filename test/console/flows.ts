import assert from 'node:assert/strict';
import { it } from 'node:test';
import { sheetOf, styled, workbook } from '../formats/workbooks.js';
import { eventually } from '../live/clients.js';
import type { TestGateway } from '../support/gateway.js';
import type { useChromium } from './browser.js';
import { CLERK_TOKEN } from './shop.js';

export interface Shop {
  readonly gateway: TestGateway;
  /** The rows of a statement, straight from the shop's database. */
  sql(text: string): Promise<unknown[][]>;
}

export const money = (amount: unknown) => Number(amount).toLocaleString('en', { style: 'currency', currency: 'USD' });

/** What people do in the console, whichever databases hold the shop. */
export function consoleFlows(ui: ReturnType<typeof useChromium>, { gateway, sql }: Shop) {
  const { button, link, region, field, shows, choose, buildTile, figures, tab } = ui;
  const rowsOf = async (query: string) =>
    (await gateway.data('query ($query: String!) { answers(query: $query) { rows } }', { query })).answers.rows;
  const revenue = { Type: 'Purchase', Measure: 'Sum of', Of: 'total', 'Number format': 'Currency' };

  it('builds tiles by clicks that equal plain SQL, and keeps them for others under their own access', async () => {
    await ui.openAsAdmin('dashboard');
    await button('New dashboard').click();
    await field('Name').fill('Sales');
    await button('Save').click();
    await ui.page.getByRole('heading', { name: 'Sales' }).waitFor();

    await buildTile('By country', { ...revenue, 'Group by': 'customer ›', 'Group by: customer': 'country' });
    const byCountry = await sql(
      'SELECT country, sum(total) FROM purchase JOIN customer c ON c.id = customer_id GROUP BY 1 ORDER BY 2 DESC',
    );
    await eventually(
      () => figures(region('By country')),
      byCountry.map(([country, sum]) => [country, money(sum)]),
    );

    await buildTile('Loyal purchases', { Type: 'Purchase' }, async () => {
      await button('Add filter').click();
      await choose({
        Field: 'customer ›',
        'Field: customer': 'segment (graph) ›',
        'Field: customer, segment': 'label',
      });
      await field('Value').fill('Loyal');
      await button('Add filter').click();
      const second = field('Filter 2');
      await field('Field', second).selectOption('placedAt');
      await field('Condition', second).selectOption({ label: 'is on or before' });
      await field('Value', second).fill('2024-02-02');
    });
    const count = async (last: number) =>
      String(
        (await sql(`SELECT count(*) FROM purchase WHERE customer_id <= ${last} AND placed_at < '2024-02-03'`))[0]![0],
      );
    const shown = (title: string, on = ui.page) => region(title, on).locator('output').innerText();
    await eventually(() => shown('Loyal purchases'), await count(10));
    const eleventh = '"inSegment(<http://example.org/shop/customer/11>, loyal)."';
    await gateway.data(`mutation { addAtoms(text: ${eleventh}) { added } }`, {}, { admin: true });
    await eventually(() => shown('Loyal purchases'), await count(11));
    await gateway.data(`mutation { removeAtoms(text: ${eleventh}) { removed } }`, {}, { admin: true });

    await button('Edit tile', region('Loyal purchases')).click();
    await field('Title').fill('Early');
    await button('Save tile').click();
    await button('Move earlier', region('Early')).click();
    await shows('Moved “Early”.');

    const visitor = await ui.newPage();
    const titles = () => visitor.locator('.tile h2').allInnerTexts();
    await ui.open('dashboard', visitor);
    await eventually(titles, ['Early', 'By country']);
    assert.equal(await button('Remove tile', visitor).count(), 0);
    ui.page = visitor;
    await ui.signIn(CLERK_TOKEN);
    await eventually(titles, ['Early']);
    await eventually(() => shown('Early'), await count(10));
  });

  it('draws revenue by month, with a zero for a month without purchases', async () => {
    await ui.open('dashboard?id=mine');
    await buildTile('By month', { ...revenue, 'Group by': 'placed at' });
    const sums = await sql('SELECT substr(CAST(placed_at AS text), 1, 7), sum(total) FROM purchase GROUP BY 1');
    const expected = [...sums, ['2024-03', 0]].map(([month, sum]) => [month, money(sum)]).sort();
    await eventually(() => figures(region('By month')), expected);
  });

  it('browses a type: searches, sorts, pages, follows links across stores and edits', async () => {
    const names = async () => (await figures(region('Customer'))).map((cells) => cells[1]);
    await ui.open('browse?type=Customer');
    await shows('1–25 of 30');
    await button('name').click();
    await button('name').click();
    await eventually(async () => (await names())[0], 'Customer 30');
    await button('Next').click();
    await eventually(
      names,
      ['05', '04', '03', '02', '01'].map((number) => `Customer ${number}`),
    );
    await link('Loyal').first().click();
    await link('Customer 01', region('Customers')).waitFor();
    assert.equal(await button('Edit').count(), 0);
    await ui.page.goBack();
    await shows('26–30 of 30');
    await field('Search').fill('Kenya 2');
    await eventually(
      names,
      ['27', '24', '21', '12'].map((number) => `Customer ${number}`),
    );

    await ui.openAsAdmin('browse?type=Segment');
    await button('New').click();
    await field('Id').fill('lapsed');
    await field('Label').fill('Lapsed "<b>"');
    await field('Discount').fill('0,1');
    await button('Create').click();
    await shows('“0,1” does not fit discount');
    await field('Discount').fill('0.1');
    await button('Create').click();
    await button('Add a link', region('Customers')).click();
    await field('Find the customer').fill('29');
    await ui.page.getByRole('button', { name: /^Customer 29/ }).click();
    await link('Customer 29', region('Customers')).waitFor();
    await button('Edit').click();
    await field('Discount').fill('0.25');
    await button('Save').click();
    await shows('0.25');
    assert.deepEqual(
      await rowsOf('?(N, L, D) :- inSegment(C, lapsed), name(C, N), label(lapsed, L), discount(lapsed, D).'),
      [['"Customer 29"', '"Lapsed \\"<b>\\""', '0.25']],
    );
    await button('Delete').click();
    await button('Delete it').click();
    await shows('1–2 of 2');
    assert.deepEqual(await rowsOf('?(C) :- inSegment(C, lapsed).'), []);
  });

  it('imports a German table and a workbook, as their previews showed them', async () => {
    const pick = (name: string, buffer: Buffer) => field('File').setInputFiles({ name, buffer, mimeType: '' });
    await ui.openAsAdmin('admin');
    await pick(
      'Größen.csv',
      Buffer.from('Segment;Geboren;Größe;PLZ\r\nloyal;04.03.1990;1,68;1067\r\nfresh;NULL;2.000;80331\r\n', 'latin1'),
    );
    await choose({ 'Type of PLZ': 'Text' });
    await eventually(
      () => figures(field('Preview')),
      [
        ['loyal', '1990-03-04date', '1.68', '“1067”'],
        ['fresh', 'unknown', '2000', '“80331”'],
      ],
    );
    assert.equal(await field('Encoding').inputValue(), 'windows-1252');
    await field('Predicate for its rows').fill('size');
    await button('Upload').click();
    await shows('Read 2 atoms from Größen.csv; 2 new.');
    assert.deepEqual(await rowsOf('?(L, G, P) :- size(S, "1990-03-04"^^xsd:date, G, P), label(S, L).'), [
      ['"Loyal"', '1.68', '"1067"'],
    ]);

    await pick(
      'Opening days.xlsx',
      workbook({
        sheets: {
          Notes: sheetOf([['a'], ['b']]),
          Days: sheetOf([
            ['Oslo', styled(32936, 'date')],
            ['Lima', styled(32937, 'date')],
          ]),
        },
      }),
    );
    await choose({ Sheet: 'Days' });
    await shows('2 rows, as they will be stored.');
    await button('Upload').click();
    await shows('2 new.');
    assert.deepEqual(await rowsOf('?(C) :- openingDays(C, "1990-03-04"^^xsd:date).'), [['"Oslo"']]);
  });

  it('runs typed GraphQL with its plan, pins it, and refuses a mutation from a link', async () => {
    await ui.openAsAdmin('query');
    await ui.run(
      '{ customerList(where: { segment: { label: { eq: "New" } } }, orderBy: [{ name: ASC }], first: 2) { nodes { name segment { label } } } }',
    );
    const rows = [
      ['Customer 11', 'New'],
      ['Customer 12', 'New'],
    ];
    await eventually(() => figures(region('Result')), rows);
    await tab('Plan');
    for (const store of ['tables', 'graph']) await shows(store, ui.page.getByRole('list', { name: 'Plan' }));
    await shows(/SELECT .*customer/s, field('Sent to tables'));
    await button('Pin').click();
    await field('Title').fill('Newcomers');
    await button('Pin tile').click();
    await eventually(() => figures(region('Newcomers')), rows);

    await ui.open(`query?${new URLSearchParams({ q: 'mutation { deleteSegment(id: "loyal") }' })}`);
    await shows('Only queries run here');
    assert.deepEqual(await rowsOf('?(L) :- label(loyal, L).'), [['"Loyal"']]);
  });
}
