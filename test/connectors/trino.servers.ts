import assert from 'node:assert/strict';
import { after, before, describe, it } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { TrinoClient } from '../../src/connectors/trino/client.js';
import { connector } from '../../src/connectors/trino/index.js';
import { parseReply } from '../../src/connectors/trino/protocol.js';
import { XSD, isText, lexicalOf, textTerm, typedTerm, type Atom, type Term } from '../../src/logic/index.js';
import { Deadline, MAX_BATCH, NO_KEYS, tuplesOf, type Store, type ViewDefinition } from '../../src/store/index.js';
import { startTrino } from '../../stores/trino/server.js';
import { nativeJoin } from '../support/offers.js';
import { realServer } from '../support/servers.js';
import { AWKWARD_TERMS } from './awkward-terms.js';
import { batchOf, collect, lookUp, sorted, storeOptions } from './conformance.js';

const { server, skip } = await realServer('Trino', startTrino);

const range = (length: number) => Array.from({ length }, (_, i) => i);
const unary = (name: string) => ({ name, arity: 1 });
const binary = (name: string) => ({ name, arity: 2 });
const atom = (predicate: string, ...terms: Term[]): Atom => ({ predicate, terms });
const typed = (type: string, lexical: string) => typedTerm(lexical, XSD + type);
/** Spelled apart from the connector's own quoting, so that a fault in that shows. */
const utf8 = (text: string) => `from_utf8(X'${Buffer.from(text).toString('hex')}')`;

const TEXTS = AWKWARD_TERMS.filter((term) => isText(term) && !/\p{Surrogate}/u.test(lexicalOf(term)));
/** For each type, values in SQL and the terms that they are. */
const VALUES: Record<string, [string, Term][]> = {
  bigint: ['9007199254740993', '9007199254740992', '-9223372036854775808', '0'].map((n) => [`BIGINT '${n}'`, n]),
  tinyint: [[`TINYINT '-7'`, '-7']],
  boolean: [
    ['true', 'true'],
    ['false', 'false'],
  ],
  double: [
    ['0.1e0', '0.1'],
    ['2e0', '2'],
    ['-0e0', '0'],
    ['nan()', typed('double', 'NaN')],
    ['-infinity()', typed('double', '-INF')],
    ['1e300', typed('double', '1e300')],
  ],
  real: [[`REAL '0.1'`, '0.1']],
  decimal: ['1.50', '2', '0.0000000001', '1234567890123456789012345678.0123456789'].map((n) => [
    `CAST('${n}' AS decimal(38, 10))`,
    typed('decimal', n),
  ]),
  char: [[`CAST('ab' AS char(3))`, '"ab "']],
  varbinary: [
    [`X'00ff'`, typed('hexBinary', '00FF')],
    [`X''`, typed('hexBinary', '')],
  ],
  date: [[`DATE '2024-02-29'`, typed('date', '2024-02-29')]],
  time: [[`TIME '01:02:03.000456'`, typed('time', '01:02:03.000456')]],
  timestamp: [[`TIMESTAMP '2024-02-29 01:02:03.123456789'`, typed('dateTime', '2024-02-29T01:02:03.123456789')]],
  zoned: [
    [`TIMESTAMP '2024-02-29 01:02:03 UTC'`, typed('dateTime', '2024-02-29T01:02:03Z')],
    [`TIMESTAMP '2024-02-29 01:02:03 +05:30'`, typed('dateTime', '2024-02-29T01:02:03+05:30')],
    [`TIMESTAMP '2024-02-29 01:02:03 Europe/Paris'`, '"2024-02-29 01:02:03 Europe/Paris"'],
  ],
  uuid: [[`UUID '12151fd2-7586-11e9-8f9e-2a86e4085a59'`, '"12151fd2-7586-11e9-8f9e-2a86e4085a59"']],
  array: [['ARRAY[1, 2]', '"[1,2]"']],
};
const STRANGERS = [
  'a',
  '"x"',
  '3',
  '1e-300',
  '1e9999',
  '99999999999999999999',
  '"\\ud800"',
  typed('date', '2023-02-30'),
  typed('dateTime', '1999-01-01T00:00:00Z'),
];
const EDGES = [
  ...new Map(fc.sample(fc.tuple(fc.nat(7), fc.nat(7)), { seed: 1, numRuns: 30 }).map((e) => [e.join(), e])).values(),
];
const LARGE = MAX_BATCH + 100;
const ENDLESS = 'SELECT max(quantity) AS n FROM tpch.sf100000.lineitem';

const VIEWS: ViewDefinition[] = [
  ...Object.entries(VALUES).map(([name, values]) => ({
    name,
    query: `SELECT v FROM (VALUES ${values.map(([sql]) => `ROW(${sql})`).join(', ')}, ROW(NULL)) t(v)`,
  })),
  { name: 'text', query: 'SELECT n, v FROM texts' },
  { name: 'edge', query: 'SELECT a, b FROM edges', terms: ['<n/{a}>', '<n/{b}>'] },
  { name: 'large', query: 'SELECT n, label FROM large' },
  { name: 'nation', query: 'SELECT nationkey, name FROM tpch.tiny.nation', terms: ['<nation/{nationkey}>', '{name}'] },
  {
    name: 'lives',
    query: 'SELECT custkey, nationkey FROM tpch.tiny.customer',
    terms: ['{custkey}', '<nation/{nationkey}>'],
  },
  { name: 'twice', query: 'SELECT CAST(:n AS bigint) AS n, 2 * CAST(:n AS bigint) AS m', requires: ['n'] },
  { name: 'endless', query: ENDLESS },
  { name: 'stream', query: 'SELECT orderkey, linenumber FROM tpch.sf100000.lineitem' },
  { name: 'failing', query: 'SELECT 1 / (n - 5) AS q FROM large' },
];

function open(views: ViewDefinition[], { timeoutMs = 120_000 } = {}) {
  return connector.create(
    { url: server.url, catalog: 'memory', schema: 'default' },
    storeOptions({ views, timeoutMs }),
  );
}

async function sql(text: string) {
  const client = new TrinoClient(
    { url: server.url, catalog: 'memory', schema: 'default' },
    storeOptions({ timeoutMs: 120_000 }),
  );
  const rows: unknown[][] = [];
  for await (const page of client.query(text, new Deadline())) rows.push(...page.rows.map((row) => [...row]));
  return rows;
}

async function untilRunning(count: number) {
  const query = `SELECT count(*) FROM system.runtime.queries
    WHERE state NOT IN ('FINISHED', 'FAILED') AND query LIKE '%sf100000%' AND query NOT LIKE '%system.runtime%'`;
  for (let tries = 0; (await sql(query))[0]![0] !== count; tries++, await sleep(100))
    assert.ok(tries < 200, `Trino never had ${count} such queries running`);
}

describe('replies of Trino', () => {
  it('keep every digit of an integer, and leave text and floats alone', () => {
    const value = fc.oneof(
      fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n }),
      fc.double({ noNaN: true, min: 0.1, max: 1e9 }),
      fc.string(),
      fc.constant('\\",12345678901234567890,'),
    );
    const property = fc.property(fc.array(value), (row) => {
      const body = `{"data":[[${row.map((v) => (typeof v === 'bigint' ? v : JSON.stringify(v)))}]]}`;
      const parsed = parseReply(body).data![0]!;
      assert.deepEqual(
        parsed.map((v, i) => (typeof row[i] === 'bigint' ? BigInt(v as string) : v)),
        [...row],
      );
    });
    fc.assert(property, { seed: 1 });
  });
});

describe('trino', { skip }, () => {
  let store: Store;
  before(async () => {
    const texts = TEXTS.map((term, n) => `(${n}, ${utf8(lexicalOf(term))})`);
    await sql(`CREATE TABLE texts AS SELECT * FROM (VALUES ${texts.join(', ')}) t(n, v)`);
    await sql(
      `CREATE TABLE edges AS SELECT * FROM (VALUES ${[...EDGES, ...EDGES].map((e) => `(${e})`)}, (1, NULL)) t(a, b)`,
    );
    await sql(`CREATE TABLE large AS SELECT n, lpad(CAST(n AS varchar), 200, '.') AS label
      FROM (SELECT a * 200 + b AS n FROM UNNEST(sequence(0, 99)) x(a), UNNEST(sequence(0, 199)) y(b)) WHERE n < ${LARGE}`);
    await (store = open(VIEWS)).connect();
  });
  after(() => store.close());

  it('holds its views and nothing else, and takes no writes', async () => {
    assert.deepEqual(
      store.holdings().map(({ name, source }) => [name, source]),
      VIEWS.map(({ name }) => [name, 'view']),
    );
    assert.deepEqual(await lookUp(store, binary('absent')), []);
    assert.equal(store.writable, false);
    await assert.rejects(store.write({ add: [batchOf(unary('p'), [['a']])], remove: [] }), /read-only/);
  });

  for (const [name, values] of Object.entries(VALUES)) {
    it(`reads values of type ${name} exactly, and finds each again`, async () => {
      const rows = values.map(([, term]) => [term]);
      assert.deepEqual(await lookUp(store, unary(name)), sorted(rows));
      const findable = rows.filter(([term]) => !term!.includes('NaN'));
      for (const present of findable.length < rows.length ? [findable, rows] : [rows]) {
        const asked = [...STRANGERS.map((term) => [term]), ...present];
        const found = await store.check(batchOf(unary(name), asked), new Deadline());
        assert.deepEqual(
          asked.filter((_, i) => found[i]),
          present,
        );
      }
    });
  }

  it('gives awkward text back unchanged, and finds it by itself', async () => {
    assert.deepEqual(await lookUp(store, binary('text')), sorted(TEXTS.map((term, n) => [`${n}`, term])));
    const keys = [...TEXTS, textTerm(`') OR ('1' = '1`)].map((term) => [term]);
    assert.deepEqual(await lookUp(store, binary('text'), [1], keys), sorted(TEXTS.map((term, n) => [term, `${n}`])));
  });

  it('takes any number of keys, however long', async () => {
    const label = (n: number) => textTerm(`${n}`.padStart(200, '.'));
    for (const count of [0, 1, MAX_BATCH / 2 + 1]) {
      const numbers = range(count).map((i) => i * 3);
      const present = numbers.filter((n) => n < LARGE);
      const byNumber = await lookUp(
        store,
        binary('large'),
        [0],
        numbers.map((n) => [`${n}`]),
      );
      assert.deepEqual(byNumber, sorted(present.map((n) => [`${n}`, label(n)])));
      const byLabel = await lookUp(
        store,
        binary('large'),
        [1],
        numbers.map((n) => [label(n)]),
      );
      assert.deepEqual(byLabel, sorted(present.map((n) => [label(n), `${n}`])));
    }
    assert.equal((await lookUp(store, binary('large'), [], [[]], { wanted: 3 })).length, LARGE);
  });

  it('hands filters to Trino, and loses nothing to them', async () => {
    const filtered = async (
      name: string,
      position: number,
      operator: '>=' | '>' | 'strstarts' | 'contains',
      value: Term,
    ) =>
      (await lookUp(store, binary(name), [], [[]], { filters: [{ position, operator, value }] })).map(
        (row) => row[position]!,
      );
    assert.deepEqual(await filtered('large', 0, '>=', `${LARGE - 3}.5`), [`${LARGE - 2}`, `${LARGE - 1}`]);
    assert.ok((await filtered('text', 1, '>', '"～"')).includes('"😀"'));
    assert.deepEqual(
      await filtered('text', 1, 'strstarts', '"%"'),
      TEXTS.filter((term) => term.startsWith('"%')).sort(),
    );
    assert.deepEqual(
      (await filtered('text', 1, 'contains', `"'"`)).sort(),
      TEXTS.filter((term) => term.includes("'")).sort(),
    );
  });

  it('gives a view the values that it requires', async () => {
    assert.equal(store.bid(binary('twice'), []), undefined);
    assert.deepEqual(await lookUp(store, binary('twice'), [0], [['-21'], ['"x"']]), [['-21', '-42']]);
  });

  it('joins as the definition says', async () => {
    const nodes = range(8).map((n) => `<n/${n}>`);
    const edges = new Set(EDGES.map(([a, b]) => `${nodes[a]} ${nodes[b]}`));
    const variables = ['X', 'Y', 'Z'];
    const extra = fc.array(fc.tuple(fc.constantFrom(...variables), fc.constantFrom(...variables, nodes[2]!)), {
      maxLength: 2,
    });
    for (const [i, more] of fc.sample(extra, { seed: 2, numRuns: 8 }).entries()) {
      const atoms = [['X', 'Y'], ['Y', 'Z'], ...more].map((terms) => atom('edge', ...terms));
      const answers = nodes
        .flatMap((x) => nodes.flatMap((y) => nodes.map((z) => [x, y, z])))
        .filter((row) =>
          atoms.every(({ terms }) => edges.has(terms.map((t) => row[variables.indexOf(t)] ?? t).join(' '))),
        );
      const bound = variables.slice(0, i % 2);
      const keys = bound.length ? [...nodes, 'stranger'].map((node) => [node]) : [[]];
      const request = { atoms, bound, keys: tuplesOf(keys, bound.length), outputs: variables.slice(bound.length) };
      assert.deepEqual(await collect(nativeJoin(store, request, new Deadline())!, keys), sorted(answers));
    }
  });

  it('runs a join as one query', async () => {
    const atoms = [atom('lives', 'C', 'N'), atom('nation', 'N', '"PERU"')];
    const rows = await collect(nativeJoin(store, { atoms, bound: [], keys: NO_KEYS, outputs: ['C'] }, new Deadline())!);
    const sent = await sql(
      `SELECT query FROM system.runtime.queries WHERE query LIKE '%tiny.%' AND query NOT LIKE '%LIMIT 0%'`,
    );
    assert.equal(sent.length, 1);
    const expected = await sql(
      `SELECT custkey FROM tpch.tiny.customer JOIN tpch.tiny.nation USING (nationkey) WHERE nation.name = 'PERU'`,
    );
    assert.ok(expected.length > 0);
    assert.deepEqual(rows, sorted(expected.map(([key]) => [`${key}`])));
  });

  it('names the view whose query is wrong, or would write', async () => {
    for (const query of ['SELECT nothing FROM large', 'DROP TABLE large', 'SELECT 1) t; DROP TABLE large --'])
      await assert.rejects(open([{ name: 'bad', query }]).connect(), {
        code: 'BAD_INPUT',
        message: /^View bad of store/,
      });
    await assert.rejects(lookUp(store, unary('failing')), { code: 'BAD_INPUT', message: /failing.*Division by zero/ });
  });

  it('stops the query in Trino when the request is cancelled or late, or the reader leaves', async () => {
    const scan = { predicate: unary('endless'), bound: [], keys: NO_KEYS };
    const deadline = new Deadline();
    const cancelled = assert.rejects(collect(store.enumerate(scan, deadline)), { code: 'CANCELLED' });
    await untilRunning(1);
    deadline.cancel();
    await cancelled;
    await untilRunning(0);
    await assert.rejects(collect(store.enumerate(scan, new Deadline(500))), { code: 'LIMIT_EXCEEDED' });
    for await (const { size } of store.enumerate({ ...scan, predicate: binary('stream') }, new Deadline()))
      if (size) break;
    await untilRunning(0);
  });

  it('gives up on a query that brings no rows in time, and stops it', async () => {
    const client = new TrinoClient({ url: server.url }, storeOptions({ timeoutMs: 1000 }));
    const first = client.query(ENDLESS, new Deadline())[Symbol.asyncIterator]().next();
    await assert.rejects(first, { code: 'STORE_UNAVAILABLE', message: /storeTimeoutMs/ });
    await untilRunning(0);
  });

  it('refuses settings that would expose a password', () => {
    assert.throws(() => connector.create({ url: server.url, password: 'secret' }, storeOptions()), /only over https/);
    assert.equal(connector.settings.safeParse({ url: 'https://user:secret@127.0.0.1' }).success, false);
  });

  it('is unavailable while the server hangs, and once it is gone', async () => {
    const unavailable = { code: 'STORE_UNAVAILABLE', message: /^Store "tested"/ };
    process.kill(server.pid, 'SIGSTOP');
    const impatient = open([], { timeoutMs: 200 });
    // Some of the server's threads may still run a moment after the signal.
    await assert.rejects(async () => {
      for (let tries = 0; tries < 100; tries++, await sleep(50)) await impatient.connect();
    }, unavailable);
    process.kill(server.pid, 'SIGCONT');
    const interrupted = assert.rejects(lookUp(store, unary('endless')), unavailable);
    await untilRunning(1);
    await server.stop('SIGKILL');
    await interrupted;
    await assert.rejects(store.connect(), unavailable);
  });
});
