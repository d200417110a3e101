import assert from 'node:assert/strict';
import { after, before, describe, it } from 'node:test';
import { connector } from '../../src/connectors/sparql/index.js';
import { startVirtuoso } from '../../stores/virtuoso/server.js';
import { realServer } from '../support/servers.js';
import { batchOf, lookUp, sorted, storeOptions } from './conformance.js';

const { server, skip } = await realServer('Virtuoso', startVirtuoso);

describe('sparql on Virtuoso', { skip }, () => {
  const store = connector.create({ url: server?.url ?? '', graph: 'urn:x:theirs' }, storeOptions());
  const [name, size] = ['<urn:x:name>', '<urn:x:size>'].map((iri) => ({ name: iri, arity: 2 }));
  const towns = Array.from({ length: 1000 }, (_, i) => `<urn:x:t${i}>`);
  before(async () => {
    for (let start = 0; start < towns.length; start += 200) {
      const triples = towns
        .slice(start, start + 200)
        .map((town, i) => `${town} <urn:x:name> "é ${start + i}" ; <urn:x:size> ${start + i} .`);
      const body = new URLSearchParams({ update: `INSERT DATA { GRAPH <urn:x:theirs> { ${triples.join(' ')} } }` });
      const reply = await fetch(server.updateUrl, { method: 'POST', body });
      assert.ok(reply.ok, await reply.text());
    }
    await store.connect();
  });
  after(() => store.close());

  it('counts and reads its triples, and finds them by more keys than it can compile at once', async () => {
    assert.deepEqual(
      store.holdings().map(({ atomCount }) => atomCount),
      [1000, 1000],
    );
    const all = sorted(towns.map((town, i) => [town, `"é ${i}"`]));
    assert.deepEqual(await lookUp(store, name!), all);
    assert.deepEqual(
      await lookUp(
        store,
        name!,
        [0],
        towns.map((town) => [town]),
      ),
      all,
    );
    assert.deepEqual(await lookUp(store, name!, [1], [['"é 7"']]), [['"é 7"', towns[7]]]);
    assert.deepEqual(await lookUp(store, size!, [1], [['7']]), [['7', towns[7]]]);
  });

  it('takes writes, and refuses a term that it would cut short or round', async () => {
    const adding = (value: string) => ({ add: [batchOf(size!, [['ann', value]])], remove: [] });
    assert.deepEqual(await store.write(adding('1.5')), { added: 1, removed: 0 });
    for (const term of [`<urn:x:${'a'.repeat(2000)}>`, '0.12345678901234567890123'])
      await assert.rejects(store.write(adding(term)), { code: 'BAD_INPUT', message: /Virtuoso/ });
    assert.deepEqual(await lookUp(store, size!, [0], [['ann']]), [['ann', '1.5']]);
  });
});
