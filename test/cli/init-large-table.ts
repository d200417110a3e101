import assert from 'node:assert/strict';
import { it } from 'node:test';
import fc from 'fast-check';
import { withoutPushDown } from '../support/offers.js';
import type { Project } from './init-project.js';

const ROWS = 4200;
const NUMBERS = ['-2.5', '0', '2', '10', '10.25', '9007199254740993'];
const TEXTS = ["''", "'a'", "'a '", "'A'", "'B'", "'10'", "'9'", "'é'", "'😀'", "'～'"];
const TIMES = ["'1999-12-31 23:59:59'", "'2024-02-29 01:02:03'", "'2024-02-29 01:02:03.000004'"];

/** A table that is large enough for its database to be asked to sort it. `stray` is a value of `odd` that SQL sorts otherwise. */
export function largeTable(time: string, odd: string, usual: string, stray: string) {
  // The rare values make the start of each order more than ties.
  const among = (values: string[]) =>
    fc.oneof({ arbitrary: fc.constant(values[2]!), weight: 60 }, fc.constantFrom('NULL', ...values));
  const values = fc.sample(fc.tuple(among(NUMBERS), among(TEXTS), among(TIMES)), {
    seed: 3,
    numRuns: ROWS,
    unbiased: true,
  });
  const rows = values.map((row, i) => `(${i * 7 - 50}, ${row}, ${i === 1234 ? stray : usual})`);
  return `CREATE TABLE event (id integer PRIMARY KEY, amount decimal(20, 2), word varchar(9), at ${time}, odd ${odd});
    CREATE INDEX event_word ON event (word); INSERT INTO event VALUES ${rows.join()};`;
}

export function sortsInTheDatabase(project: () => Project) {
  it('has the database sort and count a large table, and gives the pages that a whole sort gives', async () => {
    const list = async (order: string, more = '') => {
      const query = `{ eventList(orderBy: [${order}] ${more}) { totalCount nodes { id } pageInfo { endCursor } } }`;
      const { data, errors, extensions } = await project().gateway.request(query, {}, { plan: true });
      assert.equal(errors, undefined, JSON.stringify(errors));
      return { ...data.eventList, pushed: !/the gateway does/.test(extensions.plan.text) };
    };
    const fields = ['id', 'eventId', 'amount', 'word', 'at', 'odd'];
    for (const order of ['', ...fields.flatMap((field) => [`{ ${field}: ASC }`, `{ ${field}: DESC }`])]) {
      const whole = await withoutPushDown(project().gateway.kb, () => list(order));
      const first = await list(order, 'first: 90');
      const second = await list(order, `first: 90, after: "${first.pageInfo.endCursor}"`);
      const sorts = !order.includes('odd');
      assert.deepEqual([first.pushed, second.pushed], [sorts, sorts], order);
      assert.deepEqual([whole.nodes.length, first.totalCount, second.totalCount], [ROWS, ROWS, ROWS], order);
      assert.deepEqual([...first.nodes, ...second.nodes], whole.nodes.slice(0, 180), order);
    }

    const paged = [];
    for (let after = ''; paged.length < ROWS;) {
      const { nodes, pageInfo } = await list('{ word: DESC }', `first: 1000 ${after}`);
      assert.ok(nodes.length > 0);
      paged.push(...nodes);
      after = `after: "${pageInfo.endCursor}"`;
    }
    assert.deepEqual(paged, (await list('{ word: DESC }')).nodes);

    const { data, extensions } = await project().gateway.request('{ eventList { totalCount } }', {}, { plan: true });
    assert.equal(data.eventList.totalCount, ROWS);
    assert.match(extensions.plan.text, /^1\. native group/);
  });
}
