import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { writeCsv, type ReadOptions } from '../../src/formats/index.js';
import { textTerm } from '../../src/logic/index.js';
import { fault } from './knowledge.js';
import { limited, read } from './reading.js';

async function table(text: string, options: ReadOptions = {}, name = 't.csv') {
  const warnings: string[] = [];
  const atoms = await read(name, text, {
    predicate: 'p',
    scope: 's',
    onWarning: (each) => warnings.push(each),
    ...options,
  });
  return { atoms, warnings: warnings.join('\n') };
}

test('a table reads the same however a spreadsheet saved it', async () => {
  const atoms = ['p("Ada, Lady", 36)', 'p("Bob", 7.5)'];
  for (const text of [
    'name,age\n"Ada, Lady",36\nBob,7.5',
    '\uFEFFname,age\r\n"Ada, Lady",36\r\nBob,7.5\r\n',
    'name,age\r"Ada, Lady",36\rBob,7.5\r',
    'name;age\nAda, Lady;36\nBob;7.5\n',
    'name\tage\nAda, Lady\t36\nBob\t7.5\n',
    'sep=|\nname|age\nAda, Lady|36\nBob|7.5\n',
    '"name","age"\n"Ada, Lady","36"\n"Bob","7.5"\n',
    'name , age\n "Ada, Lady" , 36\nBob , 7.5\n',
    '\n,,,\n,name,age,\n,"Ada, Lady",36,\n,,,\n,Bob,7.5,\n,,,\n\n',
  ])
    assert.deepEqual(await table(text), { atoms, warnings: '' }, text);
  assert.deepEqual((await table('Ada, Lady\t36\nBob\t7.5', { header: false }, 't.tsv')).atoms, atoms);
  const titled = await table('Our people,\n\nname,age\n"Ada, Lady",36\nBob,7.5');
  assert.deepEqual(titled.atoms, atoms);
  assert.match(titled.warnings, /^t\.csv:1:1: "Our people" is taken for a title/);
});

test('a heading may declare its type, and an empty cell is an unknown', async () => {
  const text = 'a:name,b:text,c:number,d:term,e\nalice,42,1e3,xsd:date,\n';
  assert.deepEqual((await table(text)).atoms, [
    'p(alice, "42", 1000, <http://www.w3.org/2001/XMLSchema#date>, _:s_n0)',
  ]);
});

test('a doubtful number stays text, with a warning', async () => {
  for (const cell of ['007', '1,5', '1.234', '12%', '$5', '1E+15']) {
    const { atoms, warnings } = await table(`k;v\nTRUE;${cell}\n`);
    assert.deepEqual(atoms, [`p(true, "${cell}")`]);
    assert.match(warnings, /^t\.csv:2:\d+: .* in column "v" is kept as text/);
  }
});

test('a named decimal mark lets numbers be grouped', async () => {
  for (const [decimal, ...cells] of [
    [',', '1234,5', '1.234,5', '1\u00A0234,50', '1,2345E+03'],
    ['.', '1234.5', '1,234.5', "1'234.5"],
  ])
    for (const cell of cells)
      assert.deepEqual(await table(`k;v\nx;${cell}`, { decimal }), { atoms: ['p("x", 1234.5)'], warnings: '' });
  assert.deepEqual((await table('k;v\n1.234;1.5', { decimal: ',' })).atoms, ['p(1234, "1.5")']);
  await assert.rejects(table('k;v\nx;1.5', { decimal: ',', types: ',number' }), fault(/"," as its decimal mark/));
});

test('dates are read in a declared order, and never guessed', async () => {
  const date = async (cell: string, types: string) =>
    (await table(`d\n${cell}`, { types })).atoms[0]!.replace(/<.*#/, '<');
  assert.equal(await date('2024/1/2', 'date'), 'p("2024-01-02"^^<date>)');
  assert.equal(await date('1.2.2024', 'dmy'), 'p("2024-02-01"^^<date>)');
  assert.equal(await date('1/2/2024 12:05 AM', 'mdy'), 'p("2024-01-02T00:05:00"^^<dateTime>)');
  for (const [cell, type] of [
    ['1/2/2024', 'date'],
    ['30/2/2024', 'dmy'],
    ['1/2/24', 'mdy'],
    ['45000', 'date'],
  ])
    await assert.rejects(date(cell!, type!), fault(/^t\.csv:2:1: .*Write a real date/));
  await assert.rejects(date('1', 'dat'), fault(/Did you mean "date"/));
  await assert.rejects(date('1', 'text,text'), fault(/1 column.* 2 type/));
  assert.match((await table('d\n1/2/2024')).warnings, /kept as text, not read as a date/);
});

test('a declared number that may be grouped needs its decimal mark', async () => {
  await assert.rejects(table('Who;Pay:number\na;2.000'), fault(/^t\.csv:2:1: .*could be 2 or 2000.*--decimal/));
  assert.deepEqual((await table('Who;Pay:number\na;2.000', { decimal: ',' })).atoms, ['p("a", 2000)']);
  assert.deepEqual((await table('Who;Pay:number\na;2.125\nb;0.5')).atoms, ['p("a", 2.125)', 'p("b", 0.5)']);
  assert.deepEqual((await table('Who,Pay:number\na,2.125')).atoms, ['p("a", 2.125)']);
});

test('any text can be named as missing, and the error says so', async () => {
  const text = 'a:number,b:date\nNULL,n/a\n1,2020-01-02';
  await assert.rejects(table(text), fault(/"NULL" in column.*--missing "NULL"/));
  await assert.rejects(table(text, { isUpload: true }), fault(/as missing-value text\.$/));
  assert.equal((await table(text, { missing: ['NULL', 'n/a'] })).atoms[0], 'p(_:s_n0, _:s_n1)');
});

test('a date in any spelling is pointed out, and read once the column is declared', async () => {
  for (const cell of ['1990-03-04', '4 Mar 1990', '04-Mar-1990', '"March 4, 1990"', '4th march 1990']) {
    assert.match((await table(`k,d\na,${cell}`)).warnings, /not read as a date/, cell);
    assert.match((await table(`k,d:date\na,${cell}`)).atoms[0]!, /"1990-03-04"\^\^/, cell);
  }
  assert.equal((await table('k,d\na,4 Marks 1990')).warnings, '');
});

test('a header alone, or one that looks like data, is pointed out', async () => {
  assert.match((await table('name,age\n')).warnings, /has a header and no rows.*--no-header/);
  assert.match((await table('Ada,36\nBob,7')).warnings, /first row looks like data.*--no-header/);
  assert.equal((await table('Ada,36\nBob,7', { header: true })).warnings, '');
  assert.equal((await table('Country,2019,2020\nPeru,31.5,32')).warnings, '');
});

test('what a spreadsheet adds to its data is pointed out', async () => {
  assert.match(
    (await table('k,v\na,1\nb,#DIV/0!\nc,n/a')).warnings,
    /^t\.csv:3:1: "#DIV\/0!".*above it are numbers.*$/,
  );
  assert.match((await table('k,v\n,kg\na,1')).warnings, /^t\.csv:3:1: .*above it are text/);
  assert.match((await table('k,v\na,1\nTotal,1')).warnings, /^t\.csv:3:1: This row looks like a total/);
  assert.match((await table('k,v\na,1.23457E+15')).warnings, /read as the number 1234570000000000/);
  assert.equal((await table('\n')).warnings, 't.csv is empty.');
});

test('a mistake is told with its line', async () => {
  for (const [text, message] of [
    ['a,b\n"two\nlines",1\nx,y,z\n1,2\n', /^t\.csv:4:\d+: Cell 3, "z", lies outside/],
    ['a,b\n1,2\n"open,3\n4,5\n', /^t\.csv:3:1: A quoted cell in this row is never closed/],
    ['a,b:number\n1,2\n3,many\n', /^t\.csv:3:\d+: "many" in column "b:number" does not fit/],
    ['a,b;c\n1,2;3\n', /The delimiter could be "," or ";"/],
  ] as const)
    await assert.rejects(table(text), fault(message));
  await assert.rejects(read('t.csv', 'a\n1'), fault(/--predicate/));
  const tooLong = fault(/^t\.csv:2:1: .*maxStatementBytes/, 'LIMIT_EXCEEDED');
  for (const filler of ['x', ','])
    await assert.rejects(table(`a,b\n${filler.repeat(200_000)}`, limited({ maxStatementBytes: 1000 })), tooLong);
});

test('output holds no formula', () => {
  const cells = ['=1+1', '+1', '-1+1', '@SUM(A1)', '\t=1', '\r=1', ' =1', '＝1'];
  const [header, ...rows] = parse(
    writeCsv(
      ['=head'],
      cells.map((cell) => [cell]),
    ),
  ) as string[][];
  assert.deepEqual(
    [header, ...rows].flat(),
    ['=head', ...cells].map((cell) => `'${cell}`),
  );
  // A spreadsheet that cuts at semicolons must not find a formula either.
  assert.equal(writeCsv(['a', 'b', 'c', 'd'], [[-1.5, 'x;=1', null, '']]), 'a,b,c,d\r\n-1.5,"x;=1",,""\r\n');
});

test('any other text is read back as it was written', async () => {
  const cell = fc
    .string({ unit: fc.constantFrom(...'a",;|\t\n\r é😀'), minLength: 1, maxLength: 5 })
    .filter((text) => !/^[\t\r\n]/.test(text));
  const property = fc.asyncProperty(fc.array(fc.tuple(cell, cell), { maxLength: 8 }), async (rows) => {
    const { atoms } = await table(writeCsv(['a', 'b'], rows));
    assert.deepEqual(
      atoms,
      rows.map((row) => `p(${row.map(textTerm).join(', ')})`),
    );
  });
  await fc.assert(property, { seed: 1, numRuns: 200 });
});
