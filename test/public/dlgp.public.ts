import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parseDlgp, readFile, writeStatement } from '../../src/formats/index.js';
import type { Statement } from '../../src/logic/index.js';
import { publicData } from '../support/public-data.js';

/** Fact atoms, rules, constraints and queries, as Graal 1.3.1 counts them. */
const COUNTS = {
  correct: [8, 5, 3, 3],
  irisAndLiterals: [4, 0, 0, 0],
  simple: [8, 6, 3, 4],
  example: [0, 14, 0, 0],
  example1: [0, 12, 0, 0],
  example2: [6, 3, 1, 2],
  'lubm-ex-20': [0, 215, 0, 0],
  'lubm-ex-queries': [0, 0, 0, 20],
};

for (const [name, counts] of Object.entries(COUNTS)) {
  test(`${name}.dlp holds ${counts.join('/')} statements, and they survive being written`, async () => {
    const statements: Statement[] = [];
    for await (const chunk of readFile(publicData('dlgp', `${name}.dlp`))) statements.push(...chunk);
    // To Graal a stated equality is a fact atom. Here it is a rule without a body.
    const factAtoms = (each: Statement) =>
      each.kind === 'facts'
        ? each.atoms.length
        : each.kind === 'rule' && isStatedEquality(each)
          ? each.equalities.length
          : 0;
    const others = statements.filter((each) => !factAtoms(each));
    assert.deepEqual(
      [
        statements.reduce((sum, each) => sum + factAtoms(each), 0),
        ...['rule', 'constraint', 'query'].map((kind) => others.filter((each) => each.kind === kind).length),
      ],
      counts,
    );
    const written = statements.map(writeStatement);
    assert.deepEqual(parseDlgp(written.join('\n')).statements.map(writeStatement), written);
  });
}

function isStatedEquality({ head, body }: Statement & { kind: 'rule' }) {
  return head.length + body.atoms.length + body.conditions.length === 0;
}
