import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { parseValue, valueFromASTUntyped } from 'graphql';
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { ApiError } from '../../console/api/error.js';
import { VIEWS } from '../../console/api/types.js';
import { MOST_TILES, decodeTiles, encodeTiles } from '../../console/dashboard/tiles.js';
import { csvOf } from '../../console/query/csv.js';
import { seriesOf } from '../../console/results/series.js';
import { figureOf } from '../../console/results/figure.js';
import { numberWriter } from '../../console/results/numbers.js';
import { bucketLabel, timeTicks } from '../../console/results/time.js';
import { asSubscription, literal } from '../../console/typed/document.js';
import { flatten } from '../../console/typed/flatten.js';
import { briefLabel, parseTerm, shorten } from '../../console/terms.js';
import { nameTerm, textTerm } from '../../src/logic/index.js';

const seeded = { seed: 1, numRuns: 300 };
const text = fc.oneof(
  fc.string({ unit: 'binary' }),
  fc.string({ unit: fc.constantFrom(...'"\\u0041,;\r\n\t <>=@+-é') }),
);

describe('terms in the console', () => {
  it('reads back any text and any name that the gateway writes', () => {
    fc.assert(
      fc.property(text, (value) => {
        assert.deepEqual(parseTerm(textTerm(value)), { kind: 'text', value, suffix: '' });
        assert.deepEqual(parseTerm(nameTerm(value)), { kind: 'name', value });
      }),
      seeded,
    );
  });

  it('uses a prefix only where the short form can be typed into a query', () => {
    const prefixes = { ex: 'http://example.org/' };
    assert.equal(shorten('<http://example.org/a>', prefixes), 'ex:a');
    assert.equal(shorten('<http://example.org/a/b>', prefixes), '<http://example.org/a/b>');
    assert.equal(shorten('"http://example.org/a"', prefixes), '"http://example.org/a"');
  });
});

describe('CSV from the console', () => {
  it('keeps any text, and lets none start a formula', () => {
    fc.assert(
      fc.property(text, (value) => {
        const [, [cell]] = parse(csvOf(['X'], [[textTerm(value)]]), { bom: true }) as [string[], [string]];
        assert.ok(cell === value || cell === `'${value}`);
        assert.doesNotMatch(cell, /^\s*[=+@-]/);
      }),
      seeded,
    );
  });

  it('keeps every digit and sign of a number', () => {
    assert.equal(
      csvOf(['A', 'B', 'C'], [['-9007199254740993', null, 'x']]),
      '\uFEFF"A","B","C"\r\n-9007199254740993,,"x"\r\n',
    );
  });
});

describe('dashboard links', () => {
  const tile = fc.record({ title: text, query: text, view: fc.constantFrom(...VIEWS) }, { noNullPrototype: true });

  it('carry any tiles, in characters that need no escaping', () => {
    fc.assert(
      fc.property(fc.array(tile), (tiles) => {
        assert.match(encodeTiles(tiles), /^[\w-]+$/);
        assert.deepEqual(decodeTiles(encodeTiles(tiles)), tiles);
      }),
      seeded,
    );
  });

  it('of the first version still open, and plain tiles are still written in it', () => {
    const tiles = [{ title: 'Papers', query: '?(P) :- paper(P).', view: 'NUMBER' }] as const;
    assert.deepEqual(decodeTiles(Buffer.from(JSON.stringify({ version: 1, tiles })).toString('base64url')), tiles);
    assert.equal(JSON.parse(Buffer.from(encodeTiles(tiles), 'base64url').toString()).version, 1);
  });

  it('are refused when cut short, malformed, too long or of another version', () => {
    const one = { title: 'a', query: 'b', view: 'TABLE' } as const;
    const link = (value: unknown) => Buffer.from(JSON.stringify(value)).toString('base64url');
    for (const [bad, message] of [
      [encodeTiles([one]).slice(0, -4), /damaged/],
      [link(null), /damaged/],
      [link({ version: 1, tiles: [null] }), /damaged/],
      [link({ version: 1, tiles: [{ ...one, view: 'PIE' }] }), /damaged/],
      [
        link({
          version: 2,
          tiles: [{ title: 'a', view: 'NUMBER', summary: { type: 'T', measure: 'x }', filters: [] } }],
        }),
        /damaged/,
      ],
      [link({ version: 3, tiles: [one] }), /another version/],
      [encodeTiles(Array(MOST_TILES + 1).fill(one)), /at most/],
    ] as const) {
      const result = decodeTiles(bad);
      assert.ok(result instanceof ApiError);
      assert.match(result.message, message);
    }
  });
});

describe('the points of a chart', () => {
  const pointsOf = (rows: (string | null)[][], more = {}) => {
    const { axis, points, unplaced } = seriesOf({ columns: ['k', 'v'], rows, ...more }, {});
    return [axis, ...[...points, ...unplaced].map(({ label, values }) => `${label}: ${values[0]}`)];
  };

  it('take their heights from columns of numbers, in the order of their numbers or dates', () => {
    assert.deepEqual(
      pointsOf([
        ['1999', '2'],
        ['204', null],
      ]),
      ['numbers', '204: null', '1999: 2'],
    );
    assert.deepEqual(
      pointsOf([
        [null, '3'],
        ['"2024-02"', '1'],
        ['"2023-12"', '2'],
      ]),
      ['time', '2023-12: 2', '2024-02: 1', '(none): 3'],
    );
  });

  it('count rows when there is no such column', () => {
    assert.deepEqual(
      pointsOf([
        ['a', 'p'],
        ['b', 'p'],
        ['b', 'q'],
      ]),
      ['names', 'b: 2', 'a: 1'],
    );
  });

  it('have one for each bucket without a row', () => {
    const rows = [
      ['"2023-Q4"', '2'],
      ['"2024-Q3"', '1'],
    ];
    assert.deepEqual(pointsOf(rows, { step: { bucket: 'QUARTER', gap: 0 } }), [
      'time',
      '2023-Q4: 2',
      '2024-Q1: 0',
      '2024-Q2: 0',
      '2024-Q3: 1',
    ]);
  });

  it('are named in the zone of their buckets', () => {
    assert.equal(bucketLabel('2023-12-31T23:00:00Z', 'MONTH', 'Europe/Paris'), '2024-01');
    assert.equal(bucketLabel('2024-01-01T00:00:00', 'MONTH', 'America/Lima'), '2024-01');
    assert.equal(bucketLabel('2024-03-04', 'WEEK', 'America/Lima'), '2024-03-04');
  });

  it('stand over a few distinct marks, whatever time they span', () => {
    fc.assert(
      fc.property(fc.integer({ min: -2e9, max: 4e9 }), fc.nat(22), (seconds, power) => {
        const [low, high] = [1000 * seconds, 1000 * seconds + 1e6 * 2 ** power];
        const ticks = timeTicks(low, high, 8, 0);
        assert.ok(ticks.length <= 10 && ticks.every(({ value }) => value >= low && value <= high));
        assert.equal(new Set(ticks.map(({ label }) => label)).size, ticks.length);
      }),
      seeded,
    );
  });
});

describe('a number tile', () => {
  const shown = (tile: object, values: (string | null)[], warnings: string[] = []) => {
    const pageInfo = { hasNextPage: values.length > 1 };
    const rows = values.slice(0, 1).map((value) => [value]);
    return figureOf({ columns: ['V'], rows, count: values.length, complete: true, warnings, pageInfo }, tile, {}).text;
  };
  const [max, list] = [{ query: 'SELECT (MAX(?v) AS ?V) { ?s <p> ?v }' }, { query: '?(V) :- p(_, V).' }];

  it('shows the value of an aggregate, whatever it is', () => {
    assert.equal(shown(max, [null]), '–');
    assert.equal(shown(max, ['"2024-01-31"^^<http://www.w3.org/2001/XMLSchema#date>']), '2024-01-31');
    assert.equal(shown({ query: '?(max(V)) :- p(_, V).' }, ['"Zoe"']), 'Zoe');
    assert.equal(shown({ query: '?(V) :- count(V).' }, ['a']), '1');
  });

  it('never passes a count off as a value', () => {
    const growing = [['42'], ['42', '43']];
    assert.deepEqual(
      growing.map((values) => shown(list, values)),
      ['42', '2 answers'],
    );
    assert.deepEqual(
      growing.map((values) => shown({ ...list, shows: 'COUNT' }, values)),
      ['1', '2'],
    );
    assert.deepEqual(
      growing.map((values) => shown({ ...list, shows: 'VALUE' }, values)),
      ['42', '–'],
    );
  });

  it('shows no zero for a predicate that is hidden or misspelt', () => {
    const warnings = ['No store and no rule knows the predicate p/2.'];
    assert.deepEqual([shown(list, [], warnings), shown(max, ['0'], warnings), shown(list, [])], ['–', '–', '0']);
  });
});

it('numbers that stand together are written alike, and lose no digit before the point', () => {
  const written = (numbers: string[], format?: any) => numbers.map(numberWriter(numbers, format));
  assert.deepEqual(written(['2328.6', '5.3742857142857146']), ['2,328.60', '5.37']);
  assert.deepEqual(written(['52.520008', '13.4']), ['52.520008', '13.400000']);
  assert.deepEqual(written(['0.000012345678']), ['0.0000123']);
  assert.deepEqual([written(['1970']), written(['9007199254740993'])], [['1970'], ['9,007,199,254,740,993']]);
  assert.deepEqual(written(['1234.5'], { style: 'CURRENCY', currency: 'EUR' }), ['€1,234.50']);
  assert.deepEqual(
    [written(['0.256'], { style: 'PERCENT' }), written(['1250000'], { style: 'COMPACT' })],
    [['25.6%'], ['1.3M']],
  );
});

it('a brief label keeps the word before a key', () => {
  const brief = (path: string) => briefLabel(`<http://example.org/chinook/${path}>`, {});
  assert.deepEqual(['invoice/138', 'shelf/a/12', 'terms#Person'].map(brief), ['invoice/138', 'shelf/a/12', 'Person']);
});

describe('GraphQL in the console', () => {
  it('keeps any text as text', () => {
    fc.assert(
      fc.property(text, (value) =>
        assert.equal((valueFromASTUntyped(parseValue(literal({ eq: value }))) as any).eq, value),
      ),
      seeded,
    );
  });

  it('follows a query as a subscription, and nothing else', () => {
    assert.equal(asSubscription('# query\n{ a }'), '# query\nsubscription { a }');
    assert.equal(asSubscription('fragment F on T { b } query Q { a }'), 'fragment F on T { b } subscription  Q { a }');
    for (const other of ['mutation { a }', '{ a } mutation M { b }'])
      assert.throws(() => asSubscription(other), ApiError);
  });

  it('shows the first list as a table, and tells of the rest', () => {
    const nodes = [
      { name: 'A', boss: null, tags: ['x', 'y'] },
      { name: 'B', boss: { pay: '9.50' }, tags: [] },
    ];
    const { columns, rows, notes } = flatten({ data: { list: { totalCount: 7, nodes }, other: [{ a: 1 }] } });
    assert.deepEqual(
      [columns, rows],
      [
        ['name', 'tags', 'boss.pay'],
        [
          ['"A"', '"x, y"', null],
          ['"B"', '""', '9.50'],
        ],
      ],
    );
    assert.deepEqual(notes, ['list.totalCount: 7', 'other is not in this table.']);
  });
});
