import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { readConfig } from '../../src/app/config/index.js';
import { scratch } from '../support/scratch.js';

const STORE = 'stores:\n  main: { kind: sqlite, path: main.db }\n';

function read(text: string | Buffer, env = {}) {
  return readConfig(join(scratch({ 'bering.yaml': text }), 'bering.yaml'), env);
}

const MISTAKES: [string, RegExp][] = [
  ['', /:1:1: stores: This key is missing/],
  ['store:\n  main: {}', /:1:1: store: Unknown key. Did you mean "stores"\?/],
  [`${STORE}limits:\n  timeoutMS: 5`, /:4:3: limits.timeoutMS: Unknown key. Did you mean "timeoutMs"\?/],
  [`${STORE}limits: { maxRows: -1 }`, /:3:11: limits.maxRows: Expected a number above 0/],
  ['stores:\n  main: { kind: sqllite }', /:2:11: stores.main.kind: .* Did you mean "sqlite"\?/],
  ['stores:\n  main: { kind: sqlite, paht: a }', /stores.main.paht: Unknown key. Did you mean "path"\?/],
  ['stores:\n  main: { kind: sqlite, path: a, predicates: ["ex:p"] }', /:2:47: stores.main.predicates\[0\]: .*\bex\b/],
  [
    'stores:\n  main: { kind: sqlite, path: a, views: { v: { cypher: x } } }',
    /views.v.cypher: Unknown key. The keys here are sql, /,
  ],
  ['stores:\n  main: { kind: oxigraph, path: a, views: { v: { sql: x } } }', /kind oxigraph has no views/],
  [`${STORE}  twin: { kind: sqlite, path: ./main.db }`, /Store "main" writes to this path too/],
  [`${STORE}  main: { kind: sqlite, path: b.db }`, /:3:3: Map keys must be unique/],
  [`${STORE}defaultStore: mian`, /There is no store "mian". Did you mean "main"\?/],
  [`${STORE}rules: [gone.dlgp]`, /:3:1: rules: There is no file gone.dlgp/],
  [`${STORE}dataDir: \${NOT_SET}`, /:3:10: The environment variable NOT_SET is not set/],
  ['stores:\n  main: { kind: sqlite, path: ${P} }', /put "\$\{NAME\}" in quotes/],
  [`${STORE}access: { anonymous: guest }`, /There is no such role/],
];

for (const [text, message] of MISTAKES)
  test(`a mistake is named with its place: ${message.source}`, () =>
    assert.rejects(read(text), { code: 'BAD_INPUT', message }));

test("a variable's value stays text, or becomes the number that the key takes", async () => {
  const text = 'stores:\n  main:\n    kind: sqlite\n    path: ${P}/$${P}\nlimits:\n  maxRows: ${ROWS}';
  const { stores, limits } = await read(text, { P: 'a: #b ${ROWS}', ROWS: '12' });
  assert.equal(stores[0]!.settings['path'], 'a: #b ${ROWS}/${P}');
  assert.equal(limits.maxRows, 12);
});

test('a bad value is never shown', async () => {
  const reading = read('stores:\n  main:\n    kind: postgres\n    url: ${URL}', { URL: 'pg://me:hunter2@db' });
  await assert.rejects(
    reading,
    ({ message }: Error) => message.includes('stores.main.url') && !message.includes('hunter2'),
  );
});

test('byte-order marks, UTF-16 and CRLF change nothing', async () => {
  const text = `\uFEFF${STORE.replace('main.db', 'naïve.db')}`.replaceAll('\n', '\r\n');
  for (const bytes of [Buffer.from(text), Buffer.from(text, 'utf16le')])
    assert.deepEqual((await read(bytes)).stores[0]!.settings, { path: 'naïve.db' });
});

test('a role may name predicates by their start', async () => {
  const roles = 'access:\n  roles:\n    guest: { deny: [salary, "hr:*", "<http://example.org/x/*>", "tmp*"] }';
  const { access } = await read(`${STORE}prefixes: { hr: "http://example.org/hr/" }\n${roles}`);
  const starts = ['http://example.org/hr/', 'http://example.org/x/', 'tmp'].map((start) => ({ start }));
  assert.deepEqual(access.roles!.get('guest')!.deny, [{ name: 'salary' }, ...starts]);
});
