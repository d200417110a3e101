// Run by oxigraph.test.ts, in a process whose files may not grow past about a megabyte.
import { connector } from '../../src/connectors/oxigraph/index.js';
import { batchOf, lookUp, storeOptions } from './conformance.js';

const p = { name: 'p', arity: 2 };
const store = connector.create({ path: process.argv[2]! }, storeOptions());
const add = (...rows: string[][]) => store.write({ add: [batchOf(p, rows)], remove: [] });

await add(['before', 'it']);
const refusal = await add(['small', 'one'], ['large', `"${'x'.repeat(3_000_000)}"`]).catch(
  ({ code, message }) => `${code} ${message}`,
);
const rows = await lookUp(store, p);
await add(['after', 'it']);
await store.close();
console.log(JSON.stringify({ refusal, rows }));
