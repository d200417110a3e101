import { describe, it } from 'node:test';
import { startMariadb } from '../../stores/mariadb/server.js';
import { startPostgres } from '../../stores/postgres/server.js';
import { realServer } from '../support/servers.js';
import { assertSameAnswers } from './compare.js';
import { factsOf, randomTables } from './shop.js';
import { fill, mysqlShop, postgresShop, sqliteShop, type ShopDatabase } from './sql.js';

const [postgres, mariadb] = await Promise.all([
  realServer('PostgreSQL', startPostgres),
  realServer('MariaDB', startMariadb),
]);
const SEED = Number(process.env['PUSHDOWN_SEED'] ?? 1);
const WHOLE = [/native page/, /native group/, /native join/, /EXISTS/, /LEFT JOIN/];

async function inOneDatabase(database: ShopDatabase, seed: number, expected: RegExp[], ...changes: string[]) {
  try {
    const shop = await fill(database, randomTables(seed));
    for (const sql of changes) await database.run(sql);
    await assertSameAnswers({ stores: { shop } }, seed, expected);
  } finally {
    await database.close();
  }
}

describe('push-down on and off give the same answers', () => {
  it('on SQLite', () => inOneDatabase(sqliteShop(), SEED, WHOLE));

  it('on SQLite with a collation, and values of other types', () =>
    inOneDatabase(
      sqliteShop('TEXT COLLATE NOCASE'),
      SEED + 1,
      [/COLLATE BINARY/],
      "UPDATE purchase SET cents = 'many' WHERE id = 2",
      'UPDATE purchase SET cents = 2.5 WHERE id = 3',
      "UPDATE purchase SET price = 9e999, status = x'00ff' WHERE id = 5",
      'UPDATE customer SET score = -9e999 WHERE id = 2',
    ));

  it('on PostgreSQL', { skip: postgres.skip }, async () =>
    inOneDatabase(await postgresShop(postgres.server, 'TEXT'), SEED + 2, WHOLE),
  );

  it('on PostgreSQL with a locale, infinities and NaN', { skip: postgres.skip }, async () =>
    inOneDatabase(
      await postgresShop(postgres.server, 'VARCHAR(20) COLLATE "en-x-icu"'),
      SEED + 3,
      [/COLLATE "C"/],
      "UPDATE purchase SET price = 'NaN', placed = '-infinity' WHERE id = 2",
      "UPDATE customer SET score = '-Infinity', joined = 'infinity' WHERE id = 2",
      "UPDATE customer SET score = 'NaN', joined = '0044-03-15 BC' WHERE id = 3",
      'ANALYZE',
    ),
  );

  it('on MariaDB, whose collation folds case and spaces', { skip: mariadb.skip }, async () =>
    inOneDatabase(await mysqlShop(mariadb.server), SEED + 4, WHOLE),
  );

  it('across PostgreSQL, SQLite and managed atoms', { skip: postgres.skip }, async () => {
    const { customer, purchase, tagging } = randomTables(SEED + 5);
    const [large, small] = [await postgresShop(postgres.server, 'TEXT'), sqliteShop()];
    const stores = { shop: await fill(large, { purchase }), crm: await fill(small, { customer }) };
    await Promise.all([large.close(), small.close()]);
    const expected = [/send keys/, /aggregate early/, /split lookups/, /read in order from shop/];
    await assertSameAnswers(
      { stores, facts: factsOf('tagging', tagging), managed: 'oxigraph' },
      SEED + 5,
      expected,
      100,
    );
  });

  it('on managed atoms, with their ordered indexes', () => {
    const facts = Object.entries(randomTables(SEED + 6)).flatMap(([table, rows]) => factsOf(table as 'customer', rows));
    return assertSameAnswers(
      { stores: {}, facts },
      SEED + 6,
      [/read in order from the ordered index/, /a range of its ordered index/],
      80,
    );
  });
});
