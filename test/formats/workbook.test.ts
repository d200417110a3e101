import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { strToU8, zipSync } from 'fflate';
import { writeCsv, type ReadOptions } from '../../src/formats/index.js';
import { fault } from './knowledge.js';
import { limited, read } from './reading.js';
import { sheetOf, styled, workbook } from './workbooks.js';

async function table(content: Buffer | string, options: ReadOptions = {}, name = 't.xlsx') {
  const warnings: string[] = [];
  const onWarning = (each: string) => void warnings.push(each);
  const atoms = await read(name, content, { predicate: 'p', scope: 's', onWarning, ...options });
  return { atoms: atoms.map((atom) => atom.replace(/<[^<]*#/g, '<')), warnings: warnings.join('\n') };
}
const oneCell = (cell: string | number, more = {}) => workbook({ sheets: { A: sheetOf([['v'], [cell]]) }, ...more });

test('a cell is what the sheet shows', async () => {
  const strings = ['<r><t>Zo</t></r><r><rPr/><t xml:space="preserve">ë &amp; co</t></r><rPh><t>zo</t></rPh>'];
  for (const [cell, term] of [
    ['<c t="s"><v>0</v></c>', '"Zoë & co"'],
    ['a_x000D_\nb_x005F_x0041_', '"a\\r\\nb_x0041_"'],
    ['<c><v>1.6799999999999999</v></c>', '1.68'],
    ['<c><f>0.1+0.2</f><v>0.30000000000000004</v></c>', '0.3'],
    ['<c><v>9007199254740993</v></c>', '9007199254740993'],
    ['<c><v>1.5E-3</v></c>', '0.0015'],
    ['<c t="b"><v>0</v></c>', 'false'],
    ['<c t="str"><f>A1</f><v>made</v></c>', '"made"'],
    [styled(32936, 'date'), '"1990-03-04"^^<date>'],
    [styled(32936, 'localDate'), '"1990-03-04"^^<date>'],
    [styled(59, 'date'), '"1900-02-28"^^<date>'],
    [styled(32936.75, 'dateTime'), '"1990-03-04T18:00:00"^^<dateTime>'],
    [styled('0.39583333333333331', 'time'), '"09:30:00"^^<time>'],
    [styled(2000, 'money'), '2000'],
    [styled(1067, 'postcode'), '"01067"'],
  ])
    assert.deepEqual(await table(oneCell(cell!, { strings })), { atoms: [`p(${term})`], warnings: '' }, cell);
  assert.deepEqual((await table(oneCell(styled(31474, 'date'), { from1904: true }))).atoms, [
    'p("1990-03-04"^^<date>)',
  ]);
});

test('options for text do not disturb what the workbook holds as a number or a date', async () => {
  const book = workbook({
    sheets: {
      A: sheetOf([
        ['a', 'b', 'c'],
        [1.125, styled(32936, 'date'), 7],
        ['1.125', '4.3.1990', 'NULL'],
      ]),
    },
  });
  assert.deepEqual((await table(book, { decimal: ',', types: 'number,dmy,text', missing: ['NULL'] })).atoms, [
    'p(1.125, "1990-03-04"^^<date>, "7")',
    'p(1125, "1990-03-04"^^<date>, _:s_n0)',
  ]);
});

test('a table may stand anywhere on any sheet', async () => {
  const text = (at: string, value: string) => `<c r="${at}" t="inlineStr"><is><t>${value}</t></is></c>`;
  const rows = `<row r="3">${text('AA3', 'k')}${text('AB3', 'v')}</row><row r="4"><c r="A4" s="1"/></row>
    <row r="7">${text('AA7', 'a')}</row><row r="9">${text('AA9', 'b')}${text('AB9', 'many')}</row>`;
  const book = workbook({ sheets: { Notes: sheetOf([['n'], [1]]), Data: rows } });
  assert.match((await table(book)).warnings, /Only the sheet "Notes" is read, not "Data".*--sheet/);
  assert.deepEqual(await table(book, { sheet: 'data' }), { atoms: ['p("a", _:s_n0)', 'p("b", "many")'], warnings: '' });
  await assert.rejects(table(book, { sheet: 'Data', types: ',number' }), fault(/^t\.xlsx:9:1: "many"/));
  await assert.rejects(table(book, { sheet: 'Other' }), fault(/It has "Notes", "Data"/));
});

test('what cannot be read is refused with its cause', async () => {
  const whole = oneCell(1);
  for (const [content, message] of [
    ['a,b\n1,2', /not an \.xlsx workbook.*\.csv/],
    [Buffer.from('d0cf11e0a1b11ae1', 'hex'), /has a password, or is in the old \.xls format/],
    [whole.subarray(0, -30), /cut short/],
    [Buffer.from(zipSync({ 'a.txt': strToU8('a') })), /an archive of another kind/],
    [oneCell('<c><f>1+1</f></c>'), /^t\.xlsx:2:1: The formula here was saved without its result/],
    [oneCell('<c t="s"><v>3</v></c>'), /the text at t\.xlsx:2:1 is missing/],
    [oneCell('<c><v>1</c>'), /not a sound \.xlsx workbook/],
  ] as const)
    await assert.rejects(table(content), fault(message));
  await assert.rejects(table(whole, {}, 't.csv'), fault(/name end in \.xlsx/));
  assert.match(
    (await table(oneCell(1, { afterRows: '<mergeCells><mergeCell ref="A2:A3"/></mergeCells>' }))).warnings,
    /merged, as at A2:A3/,
  );
});

test('a small file that unpacks to a great deal is stopped by the limits', async () => {
  const long = 'x'.repeat(1_000_000);
  await assert.rejects(
    table(oneCell(long), limited({ maxStatementBytes: 1000 })),
    fault(/maxStatementBytes/, 'LIMIT_EXCEEDED'),
  );
  await assert.rejects(
    table(oneCell(1, { strings: [`<t>${long}</t>`] }), limited({ maxMemoryMb: 1 })),
    fault(/maxMemoryMb/, 'LIMIT_EXCEEDED'),
  );
});

test('a workbook gives the atoms of the same table as CSV', async () => {
  const word = fc.string({ unit: fc.constantFrom(...'ab"<&,;é😀'), minLength: 1, maxLength: 5 });
  const cell = fc.oneof(
    word,
    fc.integer(),
    fc.integer().map((cents) => cents / 100),
  );
  const property = fc.asyncProperty(fc.array(fc.tuple(word, cell), { maxLength: 8 }), async (rows) => {
    const { atoms } = await table(workbook({ sheets: { A: sheetOf([['a', 'b'], ...rows]) } }));
    assert.deepEqual(atoms, (await table(writeCsv(['a', 'b'], rows), { delimiter: ',' }, 't.csv')).atoms);
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
});
