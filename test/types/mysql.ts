import assert from 'node:assert/strict';
import { after, before, describe, it } from 'node:test';
import mysql from 'mysql2/promise';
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

const WORDS = texts('b', 'B', '', 'a', '10', '9', 'é', '😀', '～');
const BYTES = [
  ["X'00ff'", '00FF'],
  ["X'a000'", 'A000'],
  ["X'0001'", '0001'],
] as const;
const shape = (type: string, text: string, coordinates: unknown): Sample => ({
  type,
  as: 'KbOpaque',
  values: [[`ST_GeomFromText('${text}')`, JSON.stringify(coordinates)]],
});
const [A, B, C] = [
  { x: 0, y: 0 },
  { x: 1, y: 1 },
  { x: 1, y: 0 },
];

const SAMPLES: Sample[] = [
  ...['tinyint', 'smallint', 'mediumint', 'int'].map((type) => ({ type, as: 'Int', values: numbers(10, 9, -128) })),
  { type: 'int(5) unsigned zerofill', as: 'KbBigInt', values: numerals('4294967295', '9') },
  { type: 'bigint unsigned', as: 'KbBigInt', values: numerals('18446744073709551615', '9007199254740993', '0') },
  {
    type: 'decimal(30, 2)',
    as: 'KbDecimal',
    values: [...numerals('12345678901234567890.1', '-0.01'), ['10.50', '10.5']],
  },
  { type: 'float', as: 'Float', values: numbers(0.1, -1e30, 2.5) },
  { type: 'double', as: 'Float', values: numbers(0.30000000000000004, 0.3, -1e300) },
  {
    type: 'boolean',
    as: 'Boolean',
    values: [
      ['1', true],
      ['0', false],
    ],
  },
  {
    type: 'bit(1)',
    as: 'Boolean',
    values: [
      ['1', true],
      ['0', false],
    ],
  },
  { type: 'bit(9)', as: 'KbBigInt', values: numerals('257', '9', '10') },
  { type: 'year', as: 'Int', values: numbers(2024, 1901) },
  ...['char(9)', 'varchar(9)', 'tinytext', 'text', 'mediumtext', 'longtext'].map((type) => ({
    type,
    as: 'String',
    values: WORDS,
    key: 'CAST($ AS BINARY)',
  })),
  ...['binary(2)', 'varbinary(9)', 'tinyblob', 'blob', 'mediumblob', 'longblob'].map((type) => ({
    type,
    as: 'KbBytes',
    values: BYTES,
  })),
  { type: 'date', as: 'KbDate', values: texts('2024-02-29', '1000-01-01') },
  { type: 'date', as: 'KbUnordered', values: texts('2024-02-29', '0000-00-00') },
  { type: 'datetime(6)', as: 'KbDateTime', values: texts('2024-02-29T10:00:00.000001', '2024-02-29T10:00:00') },
  {
    type: 'timestamp NULL',
    as: 'KbDateTime',
    values: [
      ["'2024-01-01 10:00'", '2024-01-01T10:00:00Z'],
      ["'1999-01-01 00:00'", '1999-01-01T00:00:00Z'],
    ],
  },
  { type: 'time(1)', as: 'KbTime', values: texts('10:00:00', '09:00:00', '09:00:00.5') },
  {
    type: 'time',
    as: 'KbDuration',
    values: [
      ["'100:00:00'", 'P4DT4H'],
      ["'-01:30:00'", '-PT1H30M'],
      ["'20:00:00'", 'PT20H'],
    ],
  },
  { type: "set('z', 'a')", as: 'KbUnordered', values: texts('z,a', 'a', '') },
  { type: 'json', as: 'KbDocument', values: DOCUMENTS },
  shape('point', 'POINT(1 1)', B),
  shape('geometry', 'POINT(1 1)', B),
  shape('linestring', 'LINESTRING(0 0,1 1)', [A, B]),
  shape('polygon', 'POLYGON((0 0,1 1,1 0,0 0))', [[A, B, C, A]]),
  shape('multipoint', 'MULTIPOINT(0 0,1 1)', [A, B]),
  shape('multilinestring', 'MULTILINESTRING((0 0,1 1))', [[A, B]]),
  shape('multipolygon', 'MULTIPOLYGON(((0 0,1 1,1 0,0 0)))', [[[A, B, C, A]]]),
  shape('geometrycollection', 'GEOMETRYCOLLECTION(POINT(1 1))', [B]),
];
SAMPLES.push({
  type: "enum('low', 'medium', 'high', 'it''s')",
  as: `T${SAMPLES.length}V`,
  values: [...texts('high', 'low', 'medium'), ["'it''s'", 'IT_S']],
  key: '$ + 0',
});

const OWN: Record<string, Sample[]> = {
  MariaDB: [
    {
      type: 'uuid',
      as: 'KbUnordered',
      values: texts('a0000000-0000-1000-8000-000000000001', '00000000-0000-1000-8000-00000000000f'),
    },
    { type: 'inet4', as: 'KbUnordered', values: texts('10.0.0.9', '10.0.0.10') },
    { type: 'inet6', as: 'KbUnordered', values: texts('::1', '2001:db8::1') },
  ],
  MySQL: [{ type: 'vector(2)', as: 'KbOpaque', values: [["STRING_TO_VECTOR('[1,2.5]')", '[1,2.5]']] }],
};

/** Where each lists its types: MariaDB those that come as plugins, MySQL all of them in its help tables. */
const CATALOGS: Record<string, string> = {
  MariaDB: "SELECT lower(plugin_name) FROM information_schema.plugins WHERE plugin_type = 'DATA TYPE'",
  MySQL: `SELECT lower(name) FROM mysql.help_topic JOIN (SELECT help_category_id FROM mysql.help_category WHERE name = 'Data Types') c
    USING (help_category_id) WHERE name NOT LIKE '% %' AND name NOT IN ('AUTO_INCREMENT', 'DEC', 'INTEGER')`,
};

export function mysqlTypeTests(product: 'MariaDB' | 'MySQL', { url, user, password }: Required<Server>) {
  const all = [...SAMPLES, ...OWN[product]!];
  describe(`${product}'s types`, () => {
    const login = url.replace('//', `//${user}:${password}@`);
    let client: mysql.Connection;
    let served: Served;
    const ask = async (sql: string) => (await client.query({ sql, rowsAsArray: true }))[0] as unknown[][];
    before(async () => {
      client = await mysql.createConnection({ uri: login, multipleStatements: true });
      await client.query(`CREATE DATABASE types CHARACTER SET utf8mb4; USE types; SET sql_mode = '', time_zone = '+00:00';
        ${tablesFor(all).join(';')}`);
      served = await serveTypes(login.replace(/bering$/, 'types'), { TYPES_PASSWORD: password });
    });
    after(() => Promise.all([served?.close(), client?.end()]));

    it('has a sample for every type that the server lists', async () => {
      const listed = (await ask(CATALOGS[product]!)).flat();
      assert.ok(listed.length > 2);
      assert.deepEqual(
        listed.filter((name) => !all.some(({ type }) => /^\w+/.exec(type)![0] === name)),
        [],
      );
    });

    agreementTests(it, all, () => served, sqlReference(ask));
  });
}
