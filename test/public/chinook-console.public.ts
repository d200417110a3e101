import assert from 'node:assert/strict';
import { after, describe, it } from 'node:test';
import Database from 'better-sqlite3';
import { reasonToSkip, useChromium } from '../console/browser.js';
import { money } from '../console/flows.js';
import { eventually } from '../live/clients.js';
import { bering } from '../support/cli.js';
import { startGateway } from '../support/gateway.js';
import { publicData } from '../support/public-data.js';
import { scratch } from '../support/scratch.js';

const CHINOOK = publicData('chinook', 'Chinook_Sqlite.sqlite');
const folder = scratch();
assert.equal((await bering(folder, ['init', CHINOOK])).status, 0);
const gateway = await startGateway(folder);
after(() => gateway.close());

describe('a dashboard on Chinook, built by clicks alone', { skip: reasonToSkip() }, () => {
  const ui = useChromium(() => gateway.url);
  const revenue = { Type: 'Invoice', Measure: 'Sum of', Of: 'total', 'Number format': 'Currency' };

  async function assertEqualsSql(title: string, key: string, groups: number) {
    const statement = new Database(CHINOOK, { readonly: true }).prepare(
      `SELECT ${key}, sum(Total) FROM Invoice GROUP BY 1`,
    );
    const expected = (statement.raw().all() as unknown[][]).map(([name, sum]) => [name, money(sum)]);
    assert.equal(expected.length, groups);
    await eventually(async () => (await ui.figures(ui.region(title))).sort(), expected.sort());
  }

  it('has the revenue by month of plain SQL', async () => {
    await ui.open('dashboard');
    await ui.buildTile('By month', { ...revenue, 'Group by': 'invoice date', Per: 'Month' });
    await assertEqualsSql('By month', "strftime('%Y-%m', InvoiceDate)", 60);
  });

  it('has the revenue by country of plain SQL', async () => {
    await ui.open('dashboard');
    await ui.buildTile('By country', { ...revenue, 'Group by': 'billing country' });
    await assertEqualsSql('By country', 'BillingCountry', 24);
  });
});
