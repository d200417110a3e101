import assert from 'node:assert/strict';
import { after, before, describe, it } from 'node:test';
import fc from 'fast-check';
import { sqliteFile } from '../cli/init-project.js';
import { startGateway, type TestGateway } from '../support/gateway.js';
import { scratch } from '../support/scratch.js';

const SCHEMA = `type Sale @class(predicate: "sale") {
  id: ID!
  at: KbDateTime @property(predicate: "at")
  day: KbDate @property(predicate: "day")
  noted: String @property(predicate: "noted")
  cents: Int @property(predicate: "cents")
}`;
const HOUR_MS = 3_600_000;
// Around changes of the clocks in Paris, in São Paulo, where they skipped midnight, and at the end of a year.
const AROUND = [
  '2024-03-31T01:00Z',
  '2024-10-27T01:00Z',
  '2018-11-04T03:00Z',
  '2018-02-18T02:00Z',
  '2021-01-01T00:00Z',
];
const INSTANTS = fc
  .sample(fc.tuple(fc.constantFrom(...AROUND), fc.integer({ min: -150, max: 150 })), { seed: 1, numRuns: 300 })
  .map(([middle, quarters]) => Date.parse(middle) + (quarters * HOUR_MS) / 4);

/** Walks back a quarter of an hour at a time, for as long as the zone's calendar shows the same unit. */
function startOf(instant: number, unit: string, timeZone: string) {
  const format = new Intl.DateTimeFormat('sv', { timeZone, dateStyle: 'short', timeStyle: 'long' });
  const unitAt = (at: number) => {
    const [day, time, zone] = format.format(at).split(' ') as [string, string, string];
    const monday = Date.parse(day) - ((new Date(day).getUTCDay() + 6) % 7) * 24 * HOUR_MS;
    const quarter = day.slice(0, 4) + Math.ceil(Number(day.slice(5, 7)) / 3);
    const units = {
      HOUR: day + time.slice(0, 2) + zone,
      DAY: day,
      WEEK: monday,
      MONTH: day.slice(0, 7),
      QUARTER: quarter,
    };
    return units[unit as keyof typeof units] ?? day.slice(0, 4);
  };
  const own = unitAt(instant);
  for (const step of [720 * HOUR_MS, 24 * HOUR_MS, HOUR_MS, HOUR_MS / 4])
    while (unitAt(instant - step) === own) instant -= step;
  return instant;
}

describe('groups by date', () => {
  let gateway: TestGateway;
  const groups = async (args: string, fields: string) =>
    (await gateway.data(`{ saleAggregate { groups(${args}) { ${fields} } } }`)).saleAggregate.groups;

  before(async () => {
    const rows = INSTANTS.map((at, i) => `(${i}, '${new Date(at).toJSON().slice(0, 19).replace('T', ' ')}')`);
    const path = sqliteFile(
      'shop.db',
      `CREATE TABLE sale (id INTEGER PRIMARY KEY, at TEXT); INSERT INTO sale VALUES ${rows}`,
    );
    const view = (...terms: string[]) => ({ sql: 'SELECT id, at FROM sale', terms: ['<sale/{id}>', ...terms] });
    const views = { sale: view(), at: view('{at}^^xsd:dateTime'), noted: view('{at}'), cents: view('{id}') };
    const stores = { local: { kind: 'sqlite', path: 'db' }, shop: { kind: 'sqlite', path, readOnly: true, views } };
    gateway = await startGateway(
      scratch({ 'bering.yaml': JSON.stringify({ schema: 'schema.graphql', stores }), 'schema.graphql': SCHEMA }),
    );
    await gateway.kb.addAtoms({
      text: 'day(<sale/0>, "2024-03-03"^^xsd:date). day(<sale/1>, "2024-03-04"^^xsd:date).',
    });
  });
  after(() => gateway.close());

  for (const zone of ['UTC', 'Europe/Paris', 'America/Sao_Paulo', 'Asia/Kathmandu'])
    it(`are those of the calendar in ${zone}, for times and for text`, async () => {
      for (const unit of ['HOUR', 'DAY', 'WEEK', 'MONTH', 'QUARTER', 'YEAR']) {
        const sums = new Map<number, number>();
        for (const [i, start] of INSTANTS.map((at) => startOf(at, unit, zone)).entries())
          sums.set(start, (sums.get(start) ?? 0) + i);
        for (const field of ['at', 'noted']) {
          const found = await groups(
            `by: [{ ${field}: true }], bucket: ${unit}, timeZone: "${zone}"`,
            `key { ${field} } sum { cents }`,
          );
          assert.equal(found.length, sums.size, `${unit} of ${field}`);
          assert.deepEqual(
            new Map(found.map(({ key, sum }: any) => [Date.parse(key[field]), Number(sum.cents)])),
            sums,
          );
        }
      }
    });

  it('keep a date on its day in any zone, beside figures of the dates themselves', async () => {
    assert.deepEqual(
      await groups('by: [{ day: true }], bucket: WEEK, timeZone: "America/Lima"', 'key { day } max { day }'),
      [
        { key: { day: null }, max: { day: null } },
        { key: { day: '2024-02-26' }, max: { day: '2024-03-03' } },
        { key: { day: '2024-03-04' }, max: { day: '2024-03-04' } },
      ],
    );
  });

  it('refuse arguments that make no sense', async () => {
    for (const [args, message] of [
      ['by: [{ at: true }], bucket: DAY, timeZone: "Paris"', /no time zone/],
      ['by: [{ at: true }], timeZone: "UTC"', /needs a .+bucket/],
      ['by: [{ cents: true }], bucket: DAY', /needs a date/],
    ] as const)
      await assert.rejects(
        groups(args, 'count'),
        ({ message: text }: Error) => message.test(text) && /BAD_INPUT/.test(text),
      );
  });
});
