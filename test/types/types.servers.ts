import { after, before, describe, it } from 'node:test';
import Database from 'better-sqlite3';
import { startMariadb } from '../../stores/mariadb/server.js';
import { startPostgres } from '../../stores/postgres/server.js';
import { sqliteFile } from '../cli/init-project.js';
import { realServer } from '../support/servers.js';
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
import { mysqlTypeTests } from './mysql.js';
import { postgresTypeTests } from './postgres.js';

const [postgres, mariadb] = await Promise.all([
  realServer('PostgreSQL', startPostgres),
  realServer('MariaDB', startMariadb),
]);

describe('on PostgreSQL', { skip: postgres.skip }, () => postgresTypeTests(postgres.server));
describe('on MariaDB', { skip: mariadb.skip }, () => mysqlTypeTests('MariaDB', mariadb.server));

/** SQLite has no list of types. These are its storage classes, and the declarations that init gives a meaning. */
const SAMPLES: Sample[] = [
  { type: 'INTEGER', as: 'Int', values: numbers(10, 9, -1) },
  { type: 'INTEGER', as: 'KbBigInt', values: numerals('9007199254740993', '9007199254740992', '-1') },
  { type: 'REAL', as: 'Float', values: numbers(0.30000000000000004, 0.3, -1e300, 2) },
  {
    type: 'REAL',
    as: 'KbUnordered',
    values: [
      ['-9e999', '-INF'],
      ['1.5', 1.5],
    ],
  },
  { type: 'NUMERIC', as: 'Float', values: numbers(10, 9.5) },
  { type: 'TEXT', as: 'String', values: texts('b', 'B', '', 'a ', 'a', '10', '9', '😀', '～') },
  { type: 'TEXT COLLATE NOCASE', as: 'String', values: texts('b', 'B', 'a'), key: '$ COLLATE BINARY' },
  { type: 'DATETIME', as: 'String', values: texts('2024-02-29 10:00', '2024-02-29') },
  {
    type: 'BLOB',
    as: 'KbBytes',
    values: [
      ["x'00ff'", '00FF'],
      ["x''", ''],
      ["x'a0'", 'A0'],
    ],
  },
  {
    type: 'BOOLEAN',
    as: 'Boolean',
    values: [
      ['1', true],
      ['0', false],
    ],
  },
  { type: 'JSON', as: 'KbDocument', values: DOCUMENTS },
];

describe("SQLite's types", () => {
  const path = sqliteFile('types.db', tablesFor(SAMPLES, 'INTEGER PRIMARY KEY').join(';'));
  const database = new Database(path, { readonly: true });
  let served: Served;
  before(async () => void (served = await serveTypes(path)));
  after(() => served?.close().finally(() => database.close()));
  agreementTests(
    it,
    SAMPLES,
    () => served,
    sqlReference(async (sql) => database.prepare(sql).raw().all() as unknown[][]),
  );
});
