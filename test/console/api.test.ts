import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, describe, it } from 'node:test';
import { gunzipSync, gzipSync } from 'node:zlib';
import { readConfig } from '../../src/app/config/index.js';
import { openConfigured } from '../../src/app/open.js';
import type { KnowledgeBase } from '../../src/knowledge/index.js';
import { RecordLog } from '../../src/store/index.js';
import { backUpGateway, describeBackup } from '../../src/tools/backup.js';
import { ADMIN_TOKEN, startGateway } from '../support/gateway.js';
import { scratch } from '../support/scratch.js';

const STAFF = { token: 'the-token-of-the-staff' };
const ADMIN = { admin: true };
const FILES = {
  'bering.yaml': `
stores:
  people: { kind: sqlite, path: people.db }
  graph: { kind: oxigraph, path: graph, predicates: [knows] }
schema: schema.graphql
access: { roles: { staff: { token: ${STAFF.token}, deny: [salary, secret] } } }`,
  'schema.graphql': `
type Person @class(predicate: "person") {
  id: ID!
  name: String @property(predicate: "name")
  salary: Int @property(predicate: "salary")
  friends: [Person!]! @property(predicate: "knows")
  reaches: [Person!]! @property(predicate: "reaches")
}
type Secret @class(predicate: "secret") { id: ID! }`,
};
const folder = scratch(FILES);
let gateway = await startGateway(folder);
after(() => gateway.close());
await gateway.data(
  `mutation { addAtoms(text: "person(a). person(b). name(a, \\"A\\"). salary(a, 1). knows(a, b). knows(a, c). knows(b, c).") { added }
    addRules(text: "reaches(X, Y) :- knows(X, Y).") { added } }`,
  {},
  ADMIN,
);

const SAVE = `mutation ($id: ID, $revision: ID, $name: String!, $tiles: KbJSON!) {
  saveDashboard(id: $id, revision: $revision, name: $name, tiles: $tiles) { id name revision tiles } }`;
const save = async (variables: object) => (await gateway.data(SAVE, variables, ADMIN)).saveDashboard;
const refusal = async (query: string, variables: object, how: object = ADMIN) => {
  const [error] = (await gateway.request(query, variables, how)).errors!;
  return `${error.extensions.code}: ${error.message}`;
};
const about = async (fields: string, how: object = ADMIN) =>
  (await gateway.data(`{ gateway { ${fields} } }`, {}, how)).gateway;
const listed = async (how?: object) => (await about('dashboards { id name revision tiles }', how)).dashboards;
const asking = (title: string, query: string) => ({ title, view: 'TABLE', query });
const summing = (title: string, more: object) => ({
  title,
  view: 'NUMBER',
  summary: { type: 'Person', measure: 'count', filters: [], ...more },
});

describe('named dashboards', () => {
  it('are saved by admins alone, and outlast a restart', async () => {
    const tiles = [asking('Names 😀', '?(N) :- name(_, N).'), summing('People', {})];
    assert.match(await refusal(SAVE, { name: 'Team', tiles }, STAFF), /^FORBIDDEN/);
    const saved = await save({ name: 'Team', tiles });
    assert.deepEqual(saved.tiles, tiles);
    await gateway.close();
    gateway = await startGateway(folder);
    assert.deepEqual(await listed(STAFF), [saved]);
  });

  it('refuse a change that would overwrite another, and a name twice', async () => {
    const first = await save({ name: 'Shared', tiles: [] });
    const replies = await Promise.all(['One', 'Two'].map((name) => gateway.request(SAVE, { ...first, name }, ADMIN)));
    assert.deepEqual(replies.map(({ errors }) => errors?.[0].extensions.code).sort(), ['CONFLICT', undefined]);
    const remove = 'mutation ($id: ID!, $revision: ID) { removeDashboard(id: $id, revision: $revision) }';
    assert.match(await refusal(remove, first), /^CONFLICT/);
    assert.match(await refusal(SAVE, { name: ' team ', tiles: [] }), /^BAD_INPUT.*already/);
    for (const was of [true, false])
      assert.deepEqual(await gateway.data(remove, { id: first.id }, ADMIN), { removeDashboard: was });
    assert.match(await refusal(SAVE, first), /^CONFLICT.*removed/);
  });

  it('refuse a tile that is malformed, and say where', async () => {
    for (const [tiles, message] of [
      [[{ title: 'a', view: 'PIE', query: 'q' }], /tiles\[0\]\.view/],
      [[{ title: 'a', view: 'TABLE' }], /Give "query" or "summary"/],
      [[summing('a', { groupBy: ['name'] })], /tiles\[0\]\.summary.*groupBy/],
      [Array(41).fill(asking('a', 'q')), /40/],
      [[asking('a', 'q'.repeat(300_000))], /^LIMIT_EXCEEDED/],
    ] as const)
      assert.match(await refusal(SAVE, { name: 'Bad', tiles }), message);
  });

  it('show a role only the tiles that it may read', async () => {
    const open = [
      asking('a', '?(X) :- person(X).'),
      asking('b', '{ personList { totalCount } }'),
      summing('c', { by: ['name'] }),
    ];
    const hidden = [
      asking('d', '?(S) :- salary(_, S).'),
      asking('e', '{ answers(query: "?(S) :- salary(_, S).") { rows } }'),
      asking('f', '{ personAggregate { sum { salary } } }'),
      summing('g', { measure: 'sum', of: ['salary'] }),
      summing('h', { filters: [{ path: ['friends', 'salary'], operator: 'gt', value: '5' }] }),
      summing('i', { type: 'Secret' }),
    ];
    await save({ name: 'Pay', tiles: [...hidden, ...open] });
    assert.deepEqual((await listed(STAFF)).at(-1).tiles, open);
    assert.equal((await listed()).at(-1).tiles.length, 9);
  });

  it('are in a backup, and are replaced only on request', async () => {
    const file = join(scratch(), 'all.backup');
    assert.match(
      describeBackup(await backUpGateway(gateway.url, file, ADMIN_TOKEN)),
      /, 2 dashboards and 1 added rule$/,
    );
    const kb: KnowledgeBase = await openConfigured(await readConfig(join(scratch(FILES), 'bering.yaml')), {
      forRestore: true,
    });
    try {
      await kb.dashboards.save({}, { name: 'Here first', tiles: [] });
      await assert.rejects(kb.restore(file), /There are dashboards.*--replace/);
      await kb.restore(file, { replace: true });
      assert.deepEqual(await kb.dashboards.list(), await listed());
      const older = gzipSync(
        gunzipSync(readFileSync(file))
          .toString()
          .replace(/,"dashboards":.*/, '}'),
      );
      await kb.restore(join(scratch({ older }), 'older'), { replace: true });
      assert.equal((await kb.dashboards.list()).length, 2);
    } finally {
      await kb.close();
    }
  });

  it('of a later format are left alone, and stop nothing else', async () => {
    const path = join(folder, '.bering', 'dashboards');
    RecordLog.replace(path, 'bering-dashboards 1', [Buffer.from('{"version":2}')]);
    const before = readFileSync(path);
    assert.match(await refusal(SAVE, { name: 'New', tiles: [] }), /^DATA_DAMAGED.*format 2/);
    assert.deepEqual(readFileSync(path), before);
    assert.equal((await about('admin')).admin, true);
  });
});

it('types tell where each field lives, and what the caller may see and change', async () => {
  const fields = 'types { name update fields { name stores editable } }';
  const brief = ({ types }: any) =>
    types.map(({ name, update, fields }: any) => [
      name,
      update,
      fields.map((f: any) => `${f.name} ${f.stores.sort()} ${f.editable}`),
    ]);
  assert.deepEqual(brief(await about(fields))[0], [
    'Person',
    'updatePerson',
    [
      'id people false',
      'name people true',
      'salary people true',
      'friends graph,people true',
      'reaches graph,people false',
    ],
  ]);
  const [person, ...others] = brief(await about(fields, STAFF));
  assert.deepEqual([person[1], person[2].length, others], [null, 4, []]);
});

it('a tally counts the rows by their first column', async () => {
  const { answers } = await gateway.data(
    '{ answers(query: "?(Y, X) :- knows(X, Y).") { all: tally { term count } top: tally(first: 1) { term } } }',
    {},
    STAFF,
  );
  assert.deepEqual(answers, {
    all: [
      { term: 'c', count: 2 },
      { term: 'b', count: 1 },
    ],
    top: [{ term: 'c' }],
  });
});

it('a review points out likely slips, and passes what is merely new', async () => {
  const review = async (text: string) =>
    (
      await gateway.data('query ($text: String!) { gateway { review(text: $text) } }', { text }, ADMIN)
    ).gateway.review.join('\n');
  for (const [text, warning] of [
    ['knowss(a, b).', /^line 1, column 1: .*Did you mean knows\/2\?$/],
    ['knows(a).', /Did you mean knows\/2\?$/],
    ['person(c).\nknows(Ann, b).', /^line 2.*knows\(\?, b\) has a variable/],
    ['popular(X) :- admires(_, X).', /admires\/2/],
    ['! :- knowws(X, X).', /Did you mean knows/],
    ['popular(Persn) :- knows(_, Person).', /Persn is in the head.*Did you mean Person\?/],
  ] as const)
    assert.match(await review(text), warning);
  assert.equal(
    await review('temperature(oslo, 3). above(X, Y) :- knows(X, Y). above(X, Z) :- above(X, Y), above(Y, Z).'),
    '',
  );
});

it('a strict change of rules is refused once its rule is gone', async () => {
  const rules = async () => (await gateway.data('{ rules { id text } }', {}, ADMIN)).rules;
  const [{ id }] = await rules();
  const replace =
    'mutation ($id: ID!, $text: String!) { replaceRules(ids: [$id], text: $text, strict: true) { added } }';
  await gateway.data(replace, { id, text: 'reaches(X, Y) :- knows(Y, X).' }, ADMIN);
  const before = await rules();
  assert.match(await refusal(replace, { id, text: 'reaches(X, X) :- person(X).' }), /^CONFLICT/);
  assert.match(
    await refusal('mutation ($id: ID!) { removeRules(ids: [$id], strict: true) { removed } }', { id }),
    /^CONFLICT/,
  );
  assert.deepEqual(await rules(), before);
});
