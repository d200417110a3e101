import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { parseDlgp } from '../../src/formats/index.js';
import { rewrite, rewriteCompactly } from '../../src/reasoning/rewriting/index.js';
import { publicData } from '../support/public-data.js';

/** The sizes of the minimal unions for Q1 to Q5, as Graal publishes them. */
const PUBLISHED = { A: [27, 50, 104, 224, 624], S: [6, 2, 4, 4, 8], U: [2, 1, 4, 2, 10] };

for (const [name, sizes] of Object.entries(PUBLISHED)) {
  const read = (file: string) => parseDlgp(readFileSync(publicData('rewriting', name, file), 'utf8')).statements;
  for (const [index, size] of sizes.entries()) {
    test(`${name} Q${index + 1} is rewritten to ${size} queries`, async () => {
      const rules = read(`${name}.dlp`).filter((statement) => statement.kind === 'rule');
      const query = read(`${name}_queries.dlp`).filter((statement) => statement.kind === 'query')[index]!;
      const { queries, complete } = await rewrite(query, rules);
      assert.deepEqual({ size: queries.length, complete }, { size, complete: true });
      assert.ok((await rewriteCompactly(query, rules)).queries.length <= size);
    });
  }
}
