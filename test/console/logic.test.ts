import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { ApiError } from '../../console/api/error.js';
import { VIEWS } from '../../console/api/types.js';
import { MOST_TILES, decodeTiles, encodeTiles } from '../../console/dashboard/tiles.js';
import { csvOf } from '../../console/query/csv.js';
import { barsOf } from '../../console/results/series.js';
import { parseTerm, shorten } from '../../console/terms.js';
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

  it('are refused when cut short, malformed, too long or of another version', () => {
    const one = { title: 'a', query: 'b', view: 'TABLE' } as const;
    const link = (value: unknown) => Buffer.from(JSON.stringify(value)).toString('base64url');
    for (const [bad, message] of [
      [encodeTiles([one]).slice(0, -4), /damaged/],
      [link(null), /damaged/],
      [link({ version: 1, tiles: [null] }), /damaged/],
      [link({ version: 1, tiles: [{ ...one, view: 'PIE' }] }), /damaged/],
      [link({ version: 2, tiles: [one] }), /another version/],
      [encodeTiles(Array(MOST_TILES + 1).fill(one)), /at most/],
    ] as const) {
      const result = decodeTiles(bad);
      assert.ok(result instanceof ApiError);
      assert.match(result.message, message);
    }
  });
});

describe('bars of a chart', () => {
  it('take their heights from columns of numbers, in the order of numeric labels', () => {
    const rows = [
      ['1999', '2'],
      ['204', null],
    ];
    assert.deepEqual(barsOf({ columns: ['year', 'n'], rows }, {}), {
      labels: ['204', '1999'],
      series: [{ name: 'n', values: [null, 2] }],
      ordinal: true,
    });
  });

  it('count rows when there is no such column', () => {
    const { labels, series } = barsOf(
      {
        columns: ['A', 'P'],
        rows: [
          ['a', 'p'],
          ['b', 'p'],
          ['b', 'q'],
        ],
      },
      {},
    );
    assert.deepEqual(
      [labels, series[0]?.values],
      [
        ['b', 'a'],
        [2, 1],
      ],
    );
  });
});
