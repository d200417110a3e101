import assert from 'node:assert/strict';
import { after, before, describe, it } from 'node:test';
import pg from 'pg';
import type { Server } from '../../stores/server.js';
import {
  DOCUMENTS,
  agreementTests,
  numbers,
  numerals,
  serveTypes,
  sqlReference,
  tablesFor,
  texts,
  type Sample,
  type Served,
} from './agreement.js';

const printed = (as: string, types: Record<string, string[]>): Sample[] =>
  Object.entries(types).map(([type, values]) => ({ type, as, values: texts(...values) }));
const WORDS = texts('b', 'B', '', 'a ', 'a', '10', '9', 'é', '😀', '～', "it's");

const SAMPLES: Sample[] = [
  { type: 'int2', as: 'Int', values: numbers(10, 9, -32768, 0) },
  { type: 'int4', as: 'Int', values: numbers(2147483647, 9, -1) },
  { type: 'int8', as: 'KbBigInt', values: numerals('9007199254740993', '9007199254740992', '-9223372036854775807') },
  { type: 'float4', as: 'Float', values: numbers(0.1, -1e30, 16777216) },
  { type: 'float8', as: 'Float', values: numbers(0.30000000000000004, 0.3, -1e300, 5e-324) },
  {
    type: 'float8',
    as: 'KbUnordered',
    values: [
      ["'-Infinity'", '-INF'],
      ["'NaN'", 'NaN'],
      ['1', 1],
    ],
  },
  {
    type: 'numeric',
    as: 'KbDecimal',
    values: [...numerals('12345678901234567890.1', '-0.001', '9'), ['10.50', '10.5']],
  },
  { type: 'money', as: 'KbDecimal', values: [['9.50', '9.5'], ...numerals('20', '1000', '-1234567.89')] },
  {
    type: 'bool',
    as: 'Boolean',
    values: [
      ['true', true],
      ['false', false],
    ],
  },
  ...['text', 'varchar', 'name'].map((type) => ({ type, as: 'String', values: WORDS })),
  { type: 'text COLLATE "und-x-icu"', as: 'String', values: WORDS, key: '$ COLLATE "C"' },
  { type: 'bpchar(20)', as: 'String', values: texts('English', 'English x', '', ' a', 'Zulu') },
  { type: 'citext', as: 'String', values: texts('Bo@X.org', 'ann@x.org', 'bo@x.ORG', 'ÉA', 'éa', 'ü') },
  {
    type: 'uuid',
    as: 'String',
    values: texts('a0000000-0000-0000-0000-000000000001', '00000000-0000-0000-0000-00000000000f'),
  },
  { type: 'level', as: 'Level', values: [...texts('high', 'low', 'medium'), ["'very high'", 'VERY_HIGH']] },
  { type: 'grade', as: 'Level', values: texts('high', 'low'), key: '$::level' },
  { type: 'rent', as: 'Int', values: numbers(10, 9) },
  {
    type: 'bytea',
    as: 'KbBytes',
    values: [
      ["'\\x00ff'", '00FF'],
      ["''", ''],
      ["'\\xa0'", 'A0'],
      ["'\\x00'", '00'],
    ],
  },
  { type: 'date', as: 'KbDate', values: texts('2024-02-29', '0001-01-01', '9999-12-31') },
  { type: 'date', as: 'KbUnordered', values: texts('2024-02-29', '-infinity', '0044-03-15 BC') },
  {
    type: 'timestamp',
    as: 'KbDateTime',
    values: texts('2024-02-29T10:00:00.000001', '2024-02-29T10:00:00', '1969-12-31T23:59:59.5'),
  },
  {
    type: 'timestamptz',
    as: 'KbDateTime',
    values: [["'2024-01-01 10:00+05'", '2024-01-01T05:00:00Z'], ...texts('2024-01-01T06:00:00Z')],
  },
  { type: 'time', as: 'KbTime', values: texts('10:00:00', '09:00:00', '09:00:00.5', '00:00:00') },
  { type: 'time', as: 'KbUnordered', values: texts('24:00:00', '09:00:00') },
  {
    type: 'interval',
    as: 'KbDuration',
    values: [
      ...texts('P10D', 'P2D', 'P1Y', 'P362D', 'PT0.000001S'),
      ["'36 hours'", 'P1DT12H'],
      ["'-1 day -00:00:01.5'", '-P1DT1.5S'],
      ["'1 mon -1 day'", 'P1MT-86400S'],
      ["'0'", 'PT0S'],
    ],
  },
  ...['json', 'jsonb'].map((type) => ({ type, as: 'KbDocument', values: DOCUMENTS })),
  {
    type: 'text[]',
    as: '[String]',
    values: [
      ["'{b,a,a}'", ['b', 'a', 'a']],
      ["'{}'", []],
      [`'{"NULL",NULL,"x\\"{,"}'`, ['NULL', null, 'x"{,']],
      ["'[0:0]={a}'", ['a']],
    ],
  },
  {
    type: 'level[]',
    as: '[Level]',
    values: [
      [`'{low,"very high"}'`, ['low', 'VERY_HIGH']],
      ["'{low}'", ['low']],
    ],
  },
  {
    type: 'int4[]',
    as: 'KbDocument',
    values: [
      [
        "'{{1,2},{3,4}}'",
        [
          [1, 2],
          [3, 4],
        ],
      ],
    ],
  },
  { type: 'pair', as: 'KbOpaque', values: texts('(1,"a b")') },
  ...printed('KbUnordered', {
    '"char"': ['a', 'B'],
    timetz: ['10:00:00+02', '08:00:00+00'],
    inet: ['10.0.0.9', '10.0.0.10/8', '::1'],
    cidr: ['10.0.0.0/8', '9.0.0.0/8'],
    macaddr: ['08:00:2b:01:02:03', 'ff:00:2b:01:02:03'],
    macaddr8: ['08:00:2b:01:02:03:04:05'],
    'bit(3)': ['101', '001'],
    varbit: ['1', '10', ''],
    pg_lsn: ['0/A', '0/10'],
    tsvector: ["'a' 'b'", "'a':1"],
    oid: ['10', '9'],
    tid: ['(0,1)', '(0,10)'],
    xid8: ['10', '9'],
    int4range: ['[1,10)', 'empty', '(,5)'],
    int8range: ['[1,10)'],
    daterange: ['[2024-01-01,)'],
    tsrange: ['["2024-01-01 10:00:00",)'],
    tstzrange: ['["2024-01-01 10:00:00+00",)'],
    int4multirange: ['{[1,3),[5,7)}', '{}'],
    int8multirange: ['{[1,3)}'],
    datemultirange: ['{[2024-01-01,)}'],
    tsmultirange: ['{}'],
    tstzmultirange: ['{}'],
    regclass: ['pg_class', 'pg_type'],
    regcollation: ['"C"'],
    regconfig: ['english'],
    regdictionary: ['simple'],
    regnamespace: ['public'],
    regoper: ['||/'],
    regoperator: ['+(integer,integer)'],
    regproc: ['now'],
    regprocedure: ['abs(integer)'],
    regrole: ['pg_monitor'],
    regtype: ['integer'],
  }),
  ...printed('KbUnordered', { xid: ['10', '9'], cid: ['10', '9'] }).map((sample) => ({ ...sample, key: '$::text' })),
  ...printed('KbOpaque', {
    point: ['(1,2)'],
    line: ['{1,2,3}'],
    lseg: ['[(0,0),(1,1)]'],
    box: ['(1,1),(0,0)'],
    path: ['[(0,0),(1,1)]'],
    polygon: ['((0,0),(1,1),(1,0))'],
    circle: ['<(0,0),1>'],
    numrange: ['[1.0,2)'],
    nummultirange: ['{[1.0,2)}'],
    xml: ['<a/>'],
    jsonpath: ['$."a"'],
    tsquery: ["'a' & 'b'"],
    refcursor: ['c'],
    aclitem: ['pg_monitor=r/pg_monitor'],
    int2vector: ['1 2'],
    oidvector: ['1 2'],
    txid_snapshot: ['10:20:14'],
    pg_snapshot: ['10:20:14'],
  }),
  // The server takes no value of these from a client.
  ...[
    'gtsvector',
    'pg_node_tree',
    'pg_ndistinct',
    'pg_dependencies',
    'pg_mcv_list',
    'pg_brin_bloom_summary',
    'pg_brin_minmax_multi_summary',
  ].map((type) => ({ type, as: 'KbOpaque', values: [] })),
];

const LISTED = /^(?:int\d|float\d|numeric|bool|varchar|name|uuid|date|time|timestamp(?:tz)?)$/;
const LISTS = SAMPLES.filter(({ type, as }) => LISTED.test(type) && as !== 'KbUnordered').map(
  ({ type, as, values }): Sample => {
    const list = (items: Sample['values']) =>
      [`ARRAY[${items.map(([literal]) => `(${literal})::${type}`)}]`, items.map(([, shown]) => shown)] as const;
    return { type: `${type}[]`, as: `[${as}]`, values: [list(values), list(values.slice(0, 1))] };
  },
);
const OTHER_LISTS = printed('KbOpaque', {
  'money[]': ['{$1.00}'],
  'box[]': ['{(1,1),(0,0);(2,2),(0,0)}'],
  'interval[]': ['{"1 day"}'],
});
const ALL = [...SAMPLES, ...LISTS, ...OTHER_LISTS];

export function postgresTypeTests({ url, user, password }: Required<Server>) {
  describe("PostgreSQL's types", () => {
    const login = url.replace('//', `//${user}:${password}@`);
    const client = new pg.Client(login.replace(/postgres$/, 'types'));
    const ask = async (text: string) => (await client.query({ text, rowMode: 'array' })).rows;
    let served: Served;
    before(async () => {
      const admin = new pg.Client(login);
      await admin.connect();
      await admin.query("CREATE DATABASE types TEMPLATE template0 LC_CTYPE 'C.UTF-8'").finally(() => admin.end());
      await client.connect();
      await client.query(`CREATE EXTENSION citext; CREATE TYPE level AS ENUM ('low', 'medium', 'high', 'very high');
        CREATE DOMAIN grade AS level; CREATE DOMAIN amount AS int; CREATE DOMAIN rent AS amount; CREATE TYPE pair AS (a int, b text);
        ${tablesFor(ALL).join(';')}`);
      served = await serveTypes(login.replace(/postgres$/, 'types'), { TYPES_PASSWORD: password });
    });
    after(() => Promise.all([served?.close(), client.end()]));

    it("has a sample for every type in the server's catalog", async () => {
      const lacking = await ask(`SELECT typname FROM pg_type t
        WHERE typnamespace = 'pg_catalog'::regnamespace AND typtype IN ('b', 'r', 'm') AND typname NOT LIKE '\\_%'
          AND NOT EXISTS (SELECT FROM pg_attribute WHERE atttypid = t.oid AND attname = 'v' AND attrelid::regclass::text ~ '^t\\d+$')`);
      assert.deepEqual(lacking, []);
    });

    agreementTests(it, ALL, () => served, sqlReference(ask));

    it('sorts, filters and adds the special types in the database', async () => {
      const of = (type: string) => `t${ALL.findIndex((sample) => sample.type === type)}`;
      const cases = [
        ['level', 'gte: medium', true],
        ['money', 'gt: "9.5"', true],
        ['interval', 'gt: "P1D"', true],
        ['time', 'gt: "09:30:00"', true],
        ['citext', 'eq: "BO@x.org"', true],
        ['bpchar(20)', 'eq: "English"', true],
        ['text[]', 'some: { eq: "a" }', false],
        ['jsonb', 'path: ["n"], gt: 2', false],
      ] as const;
      for (const [type, filter, sorts] of cases) {
        const query = `{ ${of(type)}List(where: { v: { ${filter} } }, orderBy: { ${sorts ? 'v' : 'n'}: DESC }, first: 1) { nodes { n } } }`;
        const { data, extensions } = await served.request(query, {}, { plan: true });
        assert.equal(data[`${of(type)}List`].nodes.length, 1);
        assert.match(extensions.plan.text, /WHERE .*\bv\b.* ORDER BY .* LIMIT/s, type);
      }
      assert.deepEqual(await served.data(`{ total: ${of('money')}Aggregate { sum { v } } }`), {
        total: { sum: { v: '-1233538.39' } },
      });
    });

    it('finds a row by its bare key, and sorts ids by it', async () => {
      const { one, last } = await served.data(
        `{ one: t9(id: 2) { n } last: t9List(orderBy: { id: DESC }, first: 1) { nodes { n } } }`,
      );
      assert.deepEqual([one, last], [{ n: 2 }, { nodes: [{ n: WORDS.length }] }]);
    });
  });
}
