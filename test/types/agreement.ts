/** Compares what the API says of a column, after `init`, with what its database says. */
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { init } from '../../src/tools/init/index.js';
import { startGateway } from '../support/gateway.js';
import { scratch } from '../support/scratch.js';

export interface Sample {
  /** As a table declares it. */
  readonly type: string;
  /** The GraphQL type that it must get. */
  readonly as: string;
  /** Literals, each with the value that the API must show. */
  readonly values: readonly (readonly [literal: string, shown: unknown])[];
  /** What the database compares in place of the column `$`, where its own `=` and `<` are not its order. */
  readonly key?: string;
}

/** Each literal is the shown text in quotes. */
export const texts = (...values: string[]) => values.map((text) => [`'${text.replaceAll("'", "''")}'`, text] as const);
export const numbers = (...values: number[]) => values.map((value) => [String(value), value] as const);
export const numerals = (...values: string[]) => values.map((text) => [text, text] as const);

export interface Reference {
  /** The `n` of the rows that have a value, in the order of their values and then of `n`. */
  sorted(table: string, key: string): Promise<unknown[]>;
  /** The `n` of each two rows whose values compare so. */
  pairs(table: string, left: string, operator: string, right: string): Promise<unknown[][]>;
}

export function sqlReference(ask: (sql: string) => Promise<unknown[][]>): Reference {
  return {
    sorted: async (table, key) => (await ask(`SELECT n FROM ${table} a WHERE v IS NOT NULL ORDER BY ${key}, n`)).flat(),
    pairs: (table, left, operator, right) =>
      ask(`SELECT a.n, b.n FROM ${table} a JOIN ${table} b ON ${left} ${operator} ${right}`),
  };
}

/** A table `tN (n, v)` for each sample, whose last row has no value. */
export function tablesFor(
  samples: readonly Sample[],
  key = 'int PRIMARY KEY',
  cast = (literal: string, _type: string) => literal,
) {
  return samples.flatMap(({ type, values }, t) => {
    const rows = [...values.map(([literal]) => literal), 'NULL'].map((literal, n) => `(${n}, ${cast(literal, type)})`);
    return [`CREATE TABLE t${t} (n ${key}, v ${type})`, `INSERT INTO t${t} VALUES ${rows.join()}`];
  });
}

export async function serveTypes(source: string, env: Record<string, string> = {}, include?: string[]) {
  const folder = scratch();
  const notes: string[] = [];
  await init([source], join(folder, 'bering.yaml'), (note) => notes.push(note), include && { include });
  return Object.assign(await startGateway(folder, { env }), { notes: notes.join('\n'), folder });
}

export type Served = Awaited<ReturnType<typeof serveTypes>>;

const OPERATORS = { eq: '=', ne: '<>', lt: '<', lte: '<=', gt: '>', gte: '>=' };
const TYPE = 'name kind ofType { name kind }';

export async function assertAgreement(
  served: Served,
  reference: Reference,
  { as, values, key = '$' }: Sample,
  t: number,
) {
  const [table, list] = [`t${t}`, `t${t}List`];
  const shown = [...values.map(([, value]) => value), null];
  const about = await served.data(`{
    own: __type(name: "T${t}") { fields { name type { ${TYPE} } } }
    where: __type(name: "T${t}Where") { inputFields { name type { inputFields { name type { name } } } } }
    order: __type(name: "T${t}OrderBy") { inputFields { name } }
    ${list}(orderBy: { n: ASC }) { nodes { v } }
    }`);
  const ofV = (fields: any[]) => fields.find(({ name }) => name === 'v');
  const { type } = ofV(about.own.fields);
  assert.equal(type.kind === 'LIST' ? `[${type.ofType.name}]` : type.name, as);
  assert.deepEqual(
    about[list].nodes,
    shown.map((v) => ({ v })),
  );

  const numbersOf = ({ nodes }: any) => nodes.map(({ n }: any) => n);
  const [left, right] = [key.replaceAll('$', 'a.v'), key.replaceAll('$', 'b.v')];
  const offered = new Map<string, string>(
    ofV(about.where.inputFields).type.inputFields.map((field: any) => [field.name, field.type.name]),
  );
  const matching = async (filter: string, operand: string, operands: readonly unknown[]) => {
    const declared = operands.map((_, i) => `$v${i}: ${operand}`);
    const fields = operands.map(
      (_, i) => `f${i}: ${list}(where: { v: ${filter.replace('$', `$v${i}`)} }, orderBy: { n: ASC }) { nodes { n } }`,
    );
    const variables = Object.fromEntries(operands.map((value, i) => [`v${i}`, value]));
    return Object.values(await served.data(`query(${declared}) { ${fields} }`, variables)).map(numbersOf);
  };
  if (offered.has('some')) {
    const items = [...new Set(shown.flat())].filter((item) => item !== null);
    const having = (test: (list: unknown[]) => boolean) =>
      shown.flatMap((each, n) => (test((each ?? []) as unknown[]) ? n : []));
    for (const [quantifier, test] of [
      ['some', (own: unknown[], item: unknown) => own.includes(item)],
      ['none', (own: unknown[], item: unknown) => !own.includes(item)],
      ['every', (own: unknown[], item: unknown) => own.every((each) => each === item)],
    ] as const)
      assert.deepEqual(
        await matching(`{ ${quantifier}: { eq: $ } }`, type.ofType.name, items),
        items.map((item) => having((own) => test(own, item))),
        quantifier,
      );
  } else if (as !== 'KbDocument' && values.length) {
    for (const [name, operator] of Object.entries(OPERATORS).filter(([name]) => offered.has(name))) {
      const pairs = (await reference.pairs(table, left, operator, right)).map((pair) => pair.map(Number));
      const expected = values.map((_, b) =>
        pairs.flatMap((pair) => (pair[1] === b ? pair[0]! : [])).sort((x, y) => x - y),
      );
      assert.deepEqual(await matching(`{ ${name}: $ }`, offered.get(name)!, shown.slice(0, -1)), expected, name);
    }
  }

  if (!ofV(about.order.inputFields)) {
    if (as === 'KbUnordered') assert.match(served.notes, /cannot be sorted/);
    else if (as === 'KbOpaque') assert.match(served.notes, /can be read, but not compared/);
    else assert.match(as, /^\[|KbDocument/);
    return;
  }
  const order = (await reference.sorted(table, left)).map(Number);
  const figures = await served.data(`{
    up: ${list}(orderBy: [{ v: ASC }, { n: ASC }]) { nodes { n } }
    down: ${list}(orderBy: [{ v: DESC }, { n: DESC }], first: 2) { nodes { n } pageInfo { endCursor } }
    t${t}Aggregate { min { v } max { v } } }`);
  const after = JSON.stringify(figures.down.pageInfo.endCursor);
  const { rest } = await served.data(
    `{ rest: ${list}(orderBy: [{ v: DESC }, { n: DESC }], first: 50, after: ${after}) { nodes { n } } }`,
  );
  assert.deepEqual(numbersOf(figures.up), [values.length, ...order]);
  assert.deepEqual([...numbersOf(figures.down), ...numbersOf(rest)], [...order.toReversed(), values.length]);
  assert.deepEqual(figures[`t${t}Aggregate`], { min: { v: shown[order[0]!] }, max: { v: shown[order.at(-1)!] } });
}

export const DOCUMENTS = [
  [`'{"a": {"b": [1, "x"]}, "n": 9007199254740993, "s": "é"}'`, { a: { b: [1, 'x'] }, n: '9007199254740993', s: 'é' }],
  [`'{"a": null, "n": 2.50, "s": "Z", "t": true}'`, { a: null, n: 2.5, s: 'Z', t: true }],
  [`'{"n": "10", "s": 5}'`, { n: '10', s: 5 }],
  [`'[]'`, []],
] as const;

/** On a table that holds DOCUMENTS. */
export async function assertPaths(served: Served, t: number) {
  const cases: [string, number[]][] = [
    ['path: ["n"], gt: 2', [0, 1]],
    ['path: ["n"], eq: "10"', [2]],
    ['path: ["n"], in: [2.5, 10]', [1]],
    ['path: ["s"], gte: "Z", lt: "z"', [1]],
    ['path: ["s"], ne: "Z"', [0, 2]],
    ['path: ["s"], startsWith: "é"', [0]],
    ['path: ["t"], eq: true', [1]],
    ['path: ["a", "b", "1"], eq: "x"', [0]],
    ['path: ["a"], eq: { b: [1, "x"] }', [0]],
    ['path: ["a"], isNull: true', [1, 2, 3, 4]],
    ['isNull: false', [0, 1, 2, 3]],
  ];
  for (const [filter, expected] of cases) {
    const { list } = await served.data(
      `{ list: t${t}List(where: { v: { ${filter} } }, orderBy: { n: ASC }) { nodes { n } } }`,
    );
    assert.deepEqual(
      list.nodes.map(({ n }: any) => n),
      expected,
      filter,
    );
  }
}

/** A test for each sample, and one for the paths into each document. */
export function agreementTests(
  it: (name: string, test: () => Promise<void>) => unknown,
  samples: readonly Sample[],
  served: () => Served,
  reference: Reference,
) {
  for (const [t, sample] of samples.entries())
    it(`${sample.type} as ${sample.as}`, async () => {
      await assertAgreement(served(), reference, sample, t);
      if (sample.values === DOCUMENTS) await assertPaths(served(), t);
    });
}
