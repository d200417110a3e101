import { after, before, describe, it } from 'node:test';
import neo4j from 'neo4j-driver';
import type { Neo4jServer } from '../../stores/neo4j/server.js';
import {
  agreementTests,
  numbers,
  numerals,
  serveTypes,
  texts,
  type Reference,
  type Sample,
  type Served,
} from './agreement.js';

const made = (maker: string, ...values: string[]) => values.map((text) => [`${maker}('${text}')`, text] as const);

/** Neo4j has no list of the types that a property can have. These are those of its manual. */
const SAMPLES: Sample[] = [
  { type: 'INTEGER', as: 'KbBigInt', values: numerals('9007199254740993', '9', '10') },
  { type: 'FLOAT', as: 'Float', values: numbers(0.1, -2.5) },
  {
    type: 'BOOLEAN',
    as: 'Boolean',
    values: [
      ['true', true],
      ['false', false],
    ],
  },
  { type: 'STRING', as: 'String', values: texts('b', 'B', '10', '9', '[1]') },
  { type: 'DATE', as: 'KbDate', values: made('date', '2024-02-29', '1999-01-01') },
  { type: 'LOCAL TIME', as: 'KbTime', values: made('localtime', '10:00:00', '09:00:00.5') },
  { type: 'ZONED TIME', as: 'KbOpaque', values: made('time', '10:00:00+02:00') },
  {
    type: 'LOCAL DATETIME',
    as: 'KbDateTime',
    values: made('localdatetime', '2024-02-29T10:00:00', '1999-01-01T00:00:00.5'),
  },
  {
    type: 'ZONED DATETIME',
    as: 'KbDateTime',
    values: made('datetime', '2024-01-01T10:00:00+05:00', '2024-01-01T06:00:00Z'),
  },
  // Cypher has no `<` for durations, but can add them to a moment.
  {
    type: 'DURATION',
    as: 'KbDuration',
    values: made('duration', 'PT10H', 'P2D', 'PT1H30M'),
    key: "datetime('2000-01-01') + $",
  },
  { type: 'DURATION with months', as: 'KbUnordered', values: made('duration', 'P1Y', 'P362D') },
  { type: 'POINT', as: 'KbDocument', values: [['point({x: 1, y: 2.5})', { srid: 7203, x: 1, y: 2.5 }]] },
  {
    type: 'LIST',
    as: '[Int]',
    values: [
      ['[3, 1, 3, 2]', [3, 1, 3, 2]],
      ['[]', []],
      ['[1]', [1]],
    ],
  },
  {
    type: 'LIST of dates',
    as: '[KbDate]',
    values: [["[date('2024-02-29'), date('1999-01-01')]", ['2024-02-29', '1999-01-01']]],
  },
  {
    type: 'a mixture',
    as: 'KbUnordered',
    values: [
      ['1', 1],
      ["'a'", 'a'],
    ],
  },
];

export function neo4jTypeTests({ url, user, password }: Neo4jServer) {
  describe("Neo4j's types", () => {
    const driver = neo4j.driver(url, neo4j.auth.basic(user, password), { disableLosslessIntegers: true });
    const ask = async (query: string) => (await driver.executeQuery(query)).records.map((row) => [...row.values()]);
    const reference: Reference = {
      sorted: async (label) =>
        (await ask(`MATCH (a:${label}) WHERE a.v IS NOT NULL RETURN a.n ORDER BY a.v, a.n`)).flat(),
      pairs: (label, left, operator, right) =>
        ask(`MATCH (a:${label}), (b:${label}) WHERE ${left} ${operator} ${right} RETURN a.n, b.n`),
    };
    let served: Served;
    before(async () => {
      const nodes = SAMPLES.flatMap(({ values }, t) =>
        [...values.map(([literal]) => literal), 'null'].map((v, n) => `(:t${t} {n: ${n}, v: ${v}})`),
      );
      await ask(`CREATE ${nodes.join()}`);
      const labels = SAMPLES.map((_, t) => `t${t}`);
      served = await serveTypes(url.replace('//', `//${user}:${password}@`), { NEO4J_PASSWORD: password }, labels);
    });
    after(() => Promise.all([served?.close(), driver.close()]));
    agreementTests(it, SAMPLES, () => served, reference);
  });
}
