import assert from 'node:assert/strict';
import { test } from 'node:test';
import { add, mutate, refused } from '../safety/asking.js';
import { spawnServer } from '../support/cli.js';
import { scratch } from '../support/scratch.js';

test('under a 512 MB heap, large changes are made or refused, and the server lives', async (t) => {
  const folder = scratch({
    'bering.yaml': 'limits: { timeoutMs: 300000 }\nstores: { a: { kind: sqlite, path: a.db } }',
  });
  const server = await spawnServer(folder, ['serve'], { NODE_OPTIONS: '--max-old-space-size=512' });
  t.after(() => server.stop('SIGKILL'));
  const atoms = (name: string, count: number) => Array.from({ length: count }, (_, i) => `${name}(${i}).`).join('');
  assert.match(
    refused(await mutate(server, 'addAtoms', atoms('m', 1_000_000)), { code: 'LIMIT_EXCEEDED' }),
    /MB are free/,
  );
  const replies = await Promise.all([...'stuvwxyz'].map((name) => mutate(server, 'addAtoms', atoms(name, 250_000))));
  for (const reply of replies) if (reply.errors) refused(reply, { code: 'LIMIT_EXCEEDED' });
  assert.ok(replies.some(({ data }) => data?.addAtoms.added === 250_000));
  assert.equal((await add(server, 'p(a).')).added, 1);
});
