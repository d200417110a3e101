import assert from 'node:assert/strict';
import { join } from 'node:path';
import { after, describe, test } from 'node:test';
import Database from 'better-sqlite3';
import { bering } from '../support/cli.js';
import { startGateway } from '../support/gateway.js';
import { scratch } from '../support/scratch.js';

/** A gateway over SQLite files, each made by a script. */
async function serve(files: Record<string, string>, databases: Record<string, string>) {
  const folder = scratch(files);
  for (const [name, script] of Object.entries(databases)) new Database(join(folder, name)).exec(script).close();
  const gateway = await startGateway(folder);
  const called: string[] = [];
  gateway.kb.federation.events.on('call', ({ store }) => called.push(store));
  async function ask(query: string, params?: object) {
    called.length = 0;
    const { data, errors } = await gateway.request(
      `query ($query: String!, $params: KbJSON) {
        answers(query: $query, params: $params) { rows warnings plan { text steps { operation atoms calls } } }
      }`,
      { query, params },
    );
    const answers = data?.answers as { rows: string[][]; warnings: string[]; plan: Plan };
    return { ...answers, errors, calls: called.length, stores: [...new Set(called)].sort() };
  }
  return { folder, gateway, ask };
}

interface Plan {
  text: string;
  steps: { operation: string; atoms: string[]; calls: number }[];
}

const numbers = (count: number) => `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ${count})`;
const readsOf = ({ steps }: Plan) => steps.filter(({ calls }) => calls > 0).flatMap(({ atoms }) => atoms);

describe('a shop in two stores', async () => {
  const { folder, gateway, ask } = await serve(
    {
      'bering.yaml': `
dependencies: [dependencies.dlgp]
rules: [rules.dlgp]
terminology: [classes.terms]
limits: { maxDerivedAtoms: 3000, maxRewritings: 50 }
stores:
  notes: { kind: sqlite, path: notes.db, predicates: [complaint] }
  sales:
    kind: sqlite
    path: sales.db
    readOnly: true
    views:
      sale: { sql: "SELECT Id, Customer FROM Sale" }
      saleCity: { sql: "SELECT Id, City FROM Sale" }
  people:
    kind: sqlite
    path: people.db
    readOnly: true
    views:
      customer: { sql: "SELECT Id FROM Customer" }
      city: { sql: "SELECT Id, City FROM Customer" }
      supplier: { sql: "SELECT Id FROM Supplier" }
`,
      'dependencies.dlgp': `
        [buyer] customer(C) :- sale(S, C).
        [complainer] customer(C) :- complaint(C).
        [apart] ! :- customer(X), supplier(X).
        [joined] saleCity(S, T) :- sale(S, C), city(C, T).
        [only joined] sale(S, C), city(C, T) :- saleCity(S, T).`,
      'rules.dlgp': `
        parent(P, X), person(P) :- person(X).
        above(X, Y) :- parent(X, Y).
        above(X, Z) :- above(X, Y), above(Y, Z).
        animal(X) :- dog(X).`,
      'classes.terms': 'C1 is A in C3.  C2 is C1 and A in C4.  C3 is not C4.  puppy is dog.',
    },
    {
      'sales.db': `CREATE TABLE Sale (Id INTEGER PRIMARY KEY, Customer INTEGER, City TEXT);
        ${numbers(600)} INSERT INTO Sale SELECT i, i % 60 + 1, 'city ' || ((i % 60 + 1) % 5) FROM n;`,
      'people.db': `CREATE TABLE Customer (Id INTEGER PRIMARY KEY, City TEXT);
        ${numbers(60)} INSERT INTO Customer SELECT i, 'city ' || (i % 5) FROM n;
        CREATE TABLE Supplier (Id INTEGER PRIMARY KEY); INSERT INTO Supplier VALUES (100);`,
    },
  );
  after(() => gateway.close());

  test('the store of a redundant atom is not contacted', async () => {
    const { rows, stores, plan } = await ask('?(S, C) :- sale(S, C), customer(C)');
    assert.deepEqual([rows.length, stores], [600, ['sales']]);
    assert.match(plan.text, /removed customer\(C\), by \[buyer\]/);
  });

  test('a contradiction is answered empty, with no store call and a warning', async () => {
    const { rows, stores, warnings } = await ask('?(S) :- sale(S, C), supplier(C)');
    assert.deepEqual([rows, stores, warnings.length], [[], [], 1]);
    assert.match(warnings[0]!, /\[apart\]/);
  });

  test('a cheaper copy is used, and gives what the join gives', async () => {
    const copy = await ask('?(S, T) :- sale(S, C), city(C, T)');
    const joined = await ask('?(S, T, C) :- sale(S, C), city(C, T)');
    assert.deepEqual([copy.stores, joined.stores], [['sales'], ['people', 'sales']]);
    assert.match(copy.plan.text, /added saleCity\(S, T\), by \[joined\]/);
    assert.deepEqual(copy.rows.toSorted(), joined.rows.map((row) => row.slice(0, 2)).sort());
  });

  test('atoms that read one row by its key become one read', async () => {
    const { rows, calls, plan } = await ask('?(C, T) :- sale(7, C), saleCity(7, T)');
    assert.deepEqual([rows, calls], [[['8', '"city 3"']], 1]);
    assert.match(plan.text, /one read of Sale for .*: they share a key/);
  });

  test('a mutation cannot break a dependency', async () => {
    const add = (text: string) =>
      gateway.request('mutation ($text: String) { addAtoms(text: $text) { added } }', { text }, { admin: true });
    assert.deepEqual((await add('complaint(7).')).data, { addAtoms: { added: 1 } });
    assert.equal((await add('complaint(999).')).errors?.[0]?.extensions?.code, 'CONSTRAINT_VIOLATED');
  });

  test('containment is decided under the rules, or is an error', async () => {
    const contained = (query: string, container: string) =>
      gateway.request('query ($query: String!, $container: String!) { contained(query: $query, in: $container) }', {
        query,
        container,
      });
    assert.deepEqual((await contained('?(X) :- person(X)', '?(X) :- above(A, X)')).data, { contained: true });
    assert.deepEqual((await contained('?(X) :- animal(X)', '?(X) :- dog(X)')).data, { contained: false });
    const { errors } = await contained('? :- person(X)', '? :- above(X, X)');
    assert.equal(errors?.[0]?.extensions?.code, 'LIMIT_EXCEEDED');
  });

  test('descriptions are judged under the terminology and the rules that fit', async () => {
    const { data } = await gateway.request(`{
      satisfiable(description: "C2")
      subsumes(general: "animal", specific: "puppy")
      classHierarchy { name satisfiable parents }
    }`);
    const classes = data!.classHierarchy as { name: string; satisfiable: string; parents: string[] }[];
    assert.deepEqual([data!.satisfiable, data!.subsumes], ['NO', 'YES']);
    assert.deepEqual(classes.find(({ name }) => name === 'puppy')?.parents, ['dog']);
    assert.deepEqual(
      classes.filter(({ satisfiable }) => satisfiable === 'NO').map(({ name }) => name),
      ['<C2>'],
    );
  });

  test('check verifies the dependencies against the data, and reports a class that can have no member', async () => {
    await gateway.close();
    const sound = await bering(folder, ['check']);
    assert.equal(sound.status, 0, sound.stdout + sound.stderr);
    assert.match(sound.stdout, /satisfies all 5 dependencies/);
    assert.match(sound.stdout, /The class <C2> can have no member/);

    new Database(join(folder, 'people.db')).exec('DELETE FROM Customer WHERE Id = 3').close();
    const broken = await bering(folder, ['check']);
    assert.equal(broken.status, 1);
    assert.match(broken.stdout, /breaks the dependency \[buyer\] 10 times, as for S = \d+, C = 3/);
    assert.doesNotMatch(broken.stdout, /\[apart\]/);
  });
});

describe('the vehicles of the paper', async () => {
  const { gateway, ask } = await serve(
    {
      'bering.yaml': `
dependencies: [dependencies.dlgp]
stores:
  fleet:
    kind: sqlite
    path: fleet.db
    readOnly: true
    views:
      vehicle: { sql: "SELECT Id FROM Vehicle" }
      maker: { sql: "SELECT Id, Maker FROM Vehicle" }
      price: { sql: "SELECT :Id AS Id, Price FROM Vehicle WHERE Id = :Id", requires: [Id] }
      makerIndex: { sql: "SELECT :Maker AS Maker, Id FROM MakerIndex WHERE Maker = :Maker", requires: [Maker] }
      discount: { sql: "SELECT :Price AS Price, :Price / 10 AS Discount", requires: [Price] }
`,
      'dependencies.dlgp': `
        [has maker] vehicle(V) :- maker(V, M).
        [has price] vehicle(V) :- price(V, P).
        [indexed] makerIndex(M, V) :- maker(V, M).
        [index is true] maker(V, M) :- makerIndex(M, V).`,
    },
    {
      'fleet.db': `CREATE TABLE Vehicle (Id INTEGER PRIMARY KEY, Maker TEXT, Price INTEGER);
        ${numbers(100_000)} INSERT INTO Vehicle SELECT i, 'maker ' || (i % 25000), i * 10 FROM n;
        CREATE TABLE MakerIndex (Maker TEXT, Id INTEGER, PRIMARY KEY (Maker, Id)) WITHOUT ROWID;
        INSERT INTO MakerIndex SELECT Maker, Id FROM Vehicle;`,
    },
  );
  after(() => gateway.close());

  test('the prices of one maker are a scan of the maker index, then a lookup of each price', async () => {
    const { rows, plan } = await ask('?(P) :- vehicle(V), price(V, P), maker(V, M)', { M: '"maker 7"' });
    assert.deepEqual(readsOf(plan), ['makerIndex("maker 7", V)', 'price(V, P)']);
    assert.deepEqual(rows.flat().sort(), ['250070', '500070', '70', '750070']);
  });

  test('the planner finds the order that gives each view its input', async () => {
    const { rows, plan } = await ask('?(D) :- discount(P, D), price(V, P), makerIndex("maker 7", V)');
    assert.deepEqual(readsOf(plan), ['makerIndex("maker 7", V)', 'price(V, P)', 'discount(P, D)']);
    assert.deepEqual(rows.flat().sort(), ['25007', '50007', '7', '75007']);
  });

  test('a dependency opens a way where the query as written has none', async () => {
    const { rows, plan } = await ask('?(M) :- makerIndex(M, 12)');
    assert.deepEqual([rows, readsOf(plan)], [[['"maker 12"']], ['maker(12, M)']]);
  });

  test('with no way at all, the missing variable is named', async () => {
    const { errors } = await ask('?(D) :- discount(Cost, D)');
    assert.equal(errors?.[0]?.extensions?.code, 'BAD_INPUT');
    assert.match(errors![0]!.message, /only when Cost is known/);
  });
});

describe('an original whose store is down', async () => {
  const { gateway, ask } = await serve(
    {
      'bering.yaml': `
dependencies: [dependencies.dlgp]
stores:
  gone: { kind: sqlite, path: absent.db, readOnly: true, views: { price: { sql: "SELECT Id, Price FROM Item" } } }
  mirror: { kind: sqlite, path: mirror.db, readOnly: true, views: { listed: { sql: "SELECT Id, Price FROM Copy" } } }
`,
      'dependencies.dlgp': '[whole] listed(I, P) :- price(I, P).  [true] price(I, P) :- listed(I, P).',
    },
    { 'mirror.db': 'CREATE TABLE Copy (Id INTEGER PRIMARY KEY, Price INTEGER); INSERT INTO Copy VALUES (1, 5);' },
  );
  after(() => gateway.close());

  test('is answered from its copy', async () => {
    const { rows, stores, errors } = await ask('?(I, P) :- price(I, P)');
    assert.deepEqual([errors, rows, stores], [undefined, [['1', '5']], ['mirror']]);
  });
});
