import assert from 'node:assert/strict';
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { openKnowledgeBase } from '../../src/index.js';
import { publicData } from '../support/public-data.js';
import { scratch } from '../support/scratch.js';

type Cases = { query: string; count: number }[] | { violated: true };

for (const scenario of readdirSync(publicData('chasebench'))) {
  test(`ChaseBench ${scenario} gives its known answers`, async (t) => {
    const file = (start: string) =>
      publicData(
        'chasebench',
        scenario,
        readdirSync(publicData('chasebench', scenario)).find((name) => name.startsWith(start))!,
      );
    const cases: Cases = JSON.parse(readFileSync(file('cases'), 'utf8'));
    const config = {
      stores: { main: { kind: 'sqlite', path: 'main.db' } },
      rules: [file('rules')],
      limits: { timeoutMs: 120_000 },
    };
    const kb = await openKnowledgeBase(join(scratch({ 'bering.yaml': JSON.stringify(config) }), 'bering.yaml'));
    t.after(() => kb.close());
    await kb.load([file('facts')]);

    const equates = kb.rules().some(({ clause }) => clause.kind === 'rule' && clause.equalities.length > 0);
    // FORWARD comes last, since AUTO would only read what it has left.
    for (const reasoning of equates ? (['AUTO', 'FORWARD'] as const) : (['AUTO', 'BACKWARD', 'FORWARD'] as const)) {
      for (const { query, count } of 'violated' in cases ? [] : cases) {
        const { rows, complete, warnings } = await kb.ask(query, { reasoning });
        assert.deepEqual(
          { count: rows.length, complete, warnings },
          { count, complete: true, warnings: [] },
          `${reasoning} ${query}`,
        );
      }
    }
    assert.equal((await kb.violations()).length > 0, 'violated' in cases);
  });
}
