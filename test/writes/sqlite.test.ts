import assert from 'node:assert/strict';
import { test } from 'node:test';
import Sqlite from 'better-sqlite3';
import { digest, sqliteFile } from '../cli/init-project.js';
import { refused, rows } from '../safety/asking.js';
import { bering } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import { serve } from './project.js';
import { shopSchema, writingTables } from './tables.js';

function run(path: string, sql: string) {
  const database = new Sqlite(path);
  try {
    return database.prepare(sql).all();
  } finally {
    database.close();
  }
}

writingTables('SQLite', async () => {
  const source = sqliteFile('shop.db', shopSchema('sqlite'));
  return { source, run: async (sql) => run(source, sql) };
});

test('only a store that is declared writable is changed, and one change holds rows of one database', async (t) => {
  const names = ['ticket', 'note', 'memo'];
  const paths = names.map((name) => sqliteFile(`${name}.db`, `CREATE TABLE t (id integer PRIMARY KEY, text text)`));
  const store = (i: number, keys: object) => ({
    ...{ kind: 'sqlite', path: paths[i], ...keys },
    views: {
      [names[i]!]: { sql: 'SELECT id FROM t', terms: [`<urn:${names[i]}:{id}>`] },
      [`${names[i]}Text`]: { sql: 'SELECT text, id FROM t', terms: [`<urn:${names[i]}:{id}>`, '{text}'] },
    },
  });
  const stores = {
    notes: store(1, { writable: true }),
    memos: store(2, { writable: true }),
    local: { kind: 'sqlite', path: 'local.db', predicates: ['ticket', 'ticketText'] },
    tickets: store(0, {}),
  };
  const type = (name: string) =>
    `type ${name[0]!.toUpperCase()}${name.slice(1)} @class(predicate: "${name}") { id: ID! text: String @property(predicate: "${name}Text") }`;
  const gateway = await serve(
    scratch({
      'bering.yaml': JSON.stringify({ schema: 'schema.graphql', stores }),
      'schema.graphql': names.map(type).join('\n'),
    }),
  );
  t.after(gateway.close);
  const before = paths.map(digest);
  const create = 'mutation { createTicket(id: "urn:ticket:1", set: { text: "a" }) { id } }';
  assert.match(refused(await gateway.send(create), { code: 'BAD_INPUT' }), /writable: true/);
  const both = 'mutation @atomic { createNote { id } addAtoms(text: "p(a).") { added } createMemo { id } }';
  assert.match(refused(await gateway.send(both), { code: 'BAD_INPUT' }), /both "notes" and "memos"/);
  assert.deepEqual([paths.map(digest), await rows(gateway, '?(X) :- ticket(X)')], [before, []]);

  await gateway.change('addAtoms(text: "p(a).") { added }');
  await gateway.change('createNote(set: { text: "kept" }) { id }');
  assert.deepEqual(run(paths[1]!, 'SELECT name FROM sqlite_schema'), [{ name: 't' }]);
  assert.deepEqual(run(paths[1]!, 'PRAGMA journal_mode'), [{ journal_mode: 'delete' }]);
});

test('init gives mutations only with --writable, and only to what can be written', async (t) => {
  const sql = 'CREATE TABLE film (id integer PRIMARY KEY, title text); CREATE VIEW titles AS SELECT title FROM film';
  const mutationsAfter = async (...flags: string[]) => {
    const folder = scratch();
    const { stderr } = await bering(folder, ['init', ...flags, sqliteFile('films.db', sql)]);
    assert.equal(/bering_commits/.test(stderr), flags.length > 0, stderr);
    const gateway = await serve(folder);
    t.after(gateway.close);
    const { __type } = await gateway.data('{ __type(name: "Mutation") { fields { name } } }');
    return __type.fields.flatMap(({ name }: any) => (/Film|Title/.test(name) ? name : [])).sort();
  };
  assert.deepEqual(await Promise.all([mutationsAfter(), mutationsAfter('--writable')]), [
    [],
    ['createFilm', 'createFilmList', 'deleteFilm', 'updateFilm', 'upsertFilm'],
  ]);
});
