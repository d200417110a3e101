import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { sheetOf, styled, workbook } from '../formats/workbooks.js';
import { ADMIN_TOKEN, startGateway, type Reply } from '../support/gateway.js';
import { scratch } from '../support/scratch.js';

const gateway = await startGateway(scratch({ 'bering.yaml': 'stores: { main: { kind: sqlite, path: main.db } }' }));
after(() => gateway.close());

async function send(field: string, name: string, content: string | Buffer, token = ADMIN_TOKEN) {
  const body = new FormData();
  const query = `mutation ($f: KbFile!) { reply: ${field} }`;
  body.set('operations', JSON.stringify({ query, variables: { f: null } }));
  body.set('map', '{"0": ["variables.f"]}');
  body.set('0', new File([new Uint8Array(Buffer.from(content))], name));
  const headers = { authorization: `Bearer ${token}` };
  return (await (await fetch(`${gateway.url}/graphql`, { method: 'POST', body, headers })).json()) as Reply;
}
async function upload(name: string, content: string | Buffer, args = '') {
  const { data, errors } = await send(`upload(file: $f ${args}) { added warnings }`, name, content);
  return data?.reply ?? errors![0].message;
}
async function preview(name: string, content: string | Buffer, args = '') {
  const fields =
    'encoding read complete problem warnings atoms { terms } table { delimiter decimal header missing sheets columns { type } }';
  const { data, errors } = await send(`previewUpload(file: $f ${args}) { ${fields} }`, name, content);
  assert.equal(errors, undefined);
  const { table, atoms, ...rest } = data.reply;
  const rows = atoms.map(({ terms }: any) =>
    terms
      .join(' ')
      .replace(/<[^<]*#/g, '<')
      .replace(/_:\w+/g, '_'),
  );
  return { ...rest, ...table, rows, types: table?.columns.map(({ type }: any) => type).join() };
}
const rowsOf = async (query: string) =>
  (await gateway.data('query ($query: String!) { answers(query: $query) { rows } }', { query })).answers.rows;

test('a German table is proposed whole in either encoding, and is stored as it was shown', async () => {
  const text = 'Person;Geboren;Größe;Lohn\r\nZoë;04.03.1990;1,68;2.000\r\nAl;NULL;1,8;950\r\n';
  for (const [encoding, bytes] of [
    ['windows-1252', 'latin1'],
    ['utf-8', 'utf8'],
  ] as const) {
    const content = Buffer.from(text, bytes);
    const shown = await preview('leute.csv', content);
    assert.deepEqual(
      [shown.encoding, shown.delimiter, shown.decimal, shown.header, shown.missing, shown.types, shown.warnings],
      [encoding, ';', ',', true, ['NULL'], 'text,dmy,number,number', []],
    );
    assert.deepEqual(shown.rows, ['"Zoë" "1990-03-04"^^<date> 1.68 2000', '"Al" _ 1.8 950']);
    const args = `predicate: "leute" encoding: "${encoding}" decimal: "," missing: "NULL" types: "${shown.types}"`;
    assert.deepEqual(await upload('leute.csv', content, args), { added: bytes === 'utf8' ? 0 : 2, warnings: [] });
  }
  assert.deepEqual(await rowsOf('?(H, P) :- leute("Zoë", _, H, P).'), [['1.68', '2000']]);
});

test('a preview stores nothing, and needs the admin', async () => {
  await preview('t.csv', 'a\n1', 'predicate: "unstored"');
  assert.deepEqual(await rowsOf('?(X) :- unstored(X).'), []);
  const { errors } = await send('previewUpload(file: $f) { read }', 't.csv', 'a\n1', 'wrong');
  assert.equal(errors![0].extensions.code, 'UNAUTHENTICATED');
});

test('a missing header and known names are noticed', async () => {
  await gateway.data('mutation { addAtoms(text: "paper(codd70). paper(chen76).") { added } }', {}, { admin: true });
  const numbers = await preview('t.csv', 'codd70,12\nnew24,7');
  assert.deepEqual([numbers.header, numbers.rows], [false, ['codd70 12', 'new24 7']]);
  const words = await preview('t.csv', 'codd70,good\nchen76,fine');
  assert.deepEqual([words.header, words.rows], [false, ['codd70 "good"', 'chen76 "fine"']]);
  assert.deepEqual((await preview('t.csv', 'codd70,12\nnew24,7', 'header: true types: "text,"')).rows, ['"new24" 7']);
});

test('a guess that the file does not settle comes with a warning', async () => {
  for (const [text, rows, warning] of [
    ['d\n01/02/2024', ['"2024-01-02"^^<date>'], /day or the month first/],
    ['k;v\na;2.000', ['"a" 2000'], /"2.000" is read as 2000/],
    ['a,b;c\n1,2;3', ['1.2 3'], /separator could also be ","/],
    ['v\n1\n2\nlots', ['"1"', '"2"', '"lots"'], /"lots" is not a plain number/],
  ] as const) {
    const shown = await preview('t.csv', text);
    assert.deepEqual(shown.rows, rows);
    assert.match(shown.warnings.join(), warning);
  }
  const settled = await preview('t.csv', 'd,land,n\n01/02/2024,NA,NA\n13/02/2024,PE,3');
  assert.deepEqual([settled.types, settled.missing], ['dmy,text,text', []]);
});

test('a preview tells why a file would be refused, and keeps its options', async () => {
  const shown = await preview('t.csv', 'a,b\n1,x', 'types: ",number"');
  assert.deepEqual([shown.types, shown.complete], [',number', false]);
  assert.match(shown.problem, /^t\.csv:2:1: "x" in column "b" does not fit/);
  assert.match((await preview('t.ttl', '<a> <b> .')).problem, /^t\.ttl:1:/);
  assert.deepEqual((await preview('t.csv', '')).warnings, ['t.csv is empty.']);
  const long = await preview('t.csv', `a\n${'1\n'.repeat(100_000)}`);
  assert.deepEqual([long.complete, long.problem, long.rows.length], [false, null, 20]);
});

test('no message of an upload names a flag', async () => {
  for (const [content, args] of [
    [Buffer.from('Größe\n1', 'latin1'), 'predicate: "p"'],
    ['a;b\n04.03.1990;1,68\n1;1\n1;x', 'predicate: "p"'],
    ['a,b;c\n1,2;3', 'predicate: "p"'],
    ['a;b:number\nx;2.000', 'predicate: "p"'],
    ['a,b', 'predicate: "p"'],
    ['a\n1', ''],
  ] as const) {
    const reply = await upload('t.csv', content, args);
    assert.match(reply.warnings?.join() ?? reply, /^(?!.*--)t\.csv/);
  }
});

test('sending a file again adds nothing, though it has unknowns', async () => {
  const turtle = '<a> <knows> [ <age> 3 ], [ <age> 3 ] .';
  assert.equal((await upload('a.ttl', turtle)).added, 4);
  assert.equal((await upload('a (1).ttl', turtle)).added, 0);
  assert.equal((await upload('a.ttl', '<b> <knows> [ <age> 3 ] .')).added, 2);
  assert.equal((await upload('t.csv', 'a,b,c\n1,,\n2,,', 'predicate: "gaps"')).added, 2);
  assert.equal((await upload('t.csv', 'a,b,c\n0,,\n1,,\n2,,', 'predicate: "gaps"')).added, 1);
  assert.equal(new Set((await rowsOf('?(B, C) :- gaps(_, B, C).')).flat()).size, 6);
});

test('a workbook is previewed and uploaded', async () => {
  const book = workbook({
    sheets: {
      Notes: '',
      People: sheetOf([
        ['Who', 'Born'],
        ['Ann', styled(32936, 'date')],
      ]),
    },
  });
  const shown = await preview('b.xlsx', book, 'sheet: "People"');
  assert.deepEqual(
    [shown.sheets, shown.types, shown.rows],
    [['Notes', 'People'], 'text,date', ['"Ann" "1990-03-04"^^<date>']],
  );
  assert.deepEqual(await upload('b.xlsx', book, 'predicate: "born" sheet: "People"'), { added: 1, warnings: [] });
});
