import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { atomsAt } from '../formats/reading.js';
import { publicData } from '../support/public-data.js';
import { distinct, graphRows, isomorphic, rowOfAtom } from './rdf-rows.js';
import { manifestOf } from './w3c-manifest.js';

for (const suite of ['rdf-turtle', 'rdf-n-triples', 'rdf-n-quads', 'rdf-trig', 'rdf-xml']) {
  test(`W3C ${suite}`, async (t) => {
    const entries = manifestOf(suite);
    const failed: string[] = [];
    for (const { name, type, action, result } of entries) {
      const base = `https://w3c.github.io/rdf-tests/rdf/rdf11/${suite}/${action}`;
      const reading = atomsAt(publicData('w3c', suite, action), { base, strict: true });
      try {
        if (type.includes('Negative')) await assert.rejects(reading, { code: 'BAD_INPUT', message: /:\d+:\d+: / });
        else if (result)
          assert.ok(
            isomorphic(
              distinct((await reading).map(rowOfAtom)),
              graphRows(readFileSync(publicData('w3c', suite, result), 'utf8'), 'application/n-quads'),
            ),
            'other triples',
          );
        else await reading;
      } catch (error) {
        failed.push(`${name}: ${(error as Error).message}`);
      }
    }
    t.diagnostic(`${entries.length - failed.length} of ${entries.length} entries pass`);
    assert.ok(entries.length > 0);
    assert.deepEqual(failed, []);
  });
}
