import assert from 'node:assert/strict';
import { test } from 'node:test';
import type { Login } from './databases.js';
import { serve, withLogin, writableProject } from './project.js';

/** A column's type, a value in GraphQL, and that value in a reply. */
export type Written = [type: string, input: string, output: unknown];

export function writingEachType(
  open: () => Promise<Login & { run(sql: string): Promise<unknown> }>,
  samples: Written[],
) {
  test('a value of each type is read back as it was written', async (t) => {
    const database = await open();
    await database.run(`CREATE TABLE item (id int PRIMARY KEY, ${samples.map(([type], i) => `c${i} ${type}`)})`);
    const { folder } = await writableProject(withLogin(database), database.password, () => undefined, String);
    const gateway = await serve(folder);
    t.after(gateway.close);
    const { id } = await gateway.change('createItem(set: { itemId: 1 }) { id }');
    const found = [];
    for (const [i, [type, input]] of samples.entries()) {
      const { errors } = await gateway.send(`mutation { updateItem(id: "${id}", set: { c${i}: ${input} }) { id } }`);
      found.push([type, errors?.[0].message ?? (await gateway.data(`{ item(id: "${id}") { v: c${i} } }`)).item.v]);
    }
    assert.deepEqual(
      found,
      samples.map(([type, , output]) => [type, output]),
    );
  });
}
