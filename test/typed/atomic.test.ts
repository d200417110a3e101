import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { refused, rows } from '../safety/asking.js';
import { startGateway } from '../support/gateway.js';
import { scratch } from '../support/scratch.js';

const gateway = await startGateway(
  scratch({
    'bering.yaml': `
      schema: schema.graphql
      rules: [rules.dlgp]
      stores:
        tables: { kind: sqlite, path: tables.db }
        triples: { kind: oxigraph, path: triples, predicates: [stock, order] }`,
    'rules.dlgp': '! :- label(X, "banned"). customer(C) :- vip(C).',
    'schema.graphql': `
      type Product @class(predicate: "product") {
        id: ID!
        label: String! @property(predicate: "label")
        stock: Int @property(predicate: "stock")
        price: KbDecimal @property(predicate: "price")
        orders: [Order!]! @property(predicate: "of", inverse: true)
      }
      type Order @class(predicate: "order") {
        id: ID!
        product: Product @property(predicate: "of")
        by: Customer @property(predicate: "by")
        note: String! @derived(query: "?(Self, Value) :- note(Self, Value).")
      }
      type Customer @class(predicate: "customer") { id: ID! }
      type ProductList @class(predicate: "productList") { id: ID! }`,
  }),
);
after(() => gateway.close());
const send = (mutation: string, variables?: object) => gateway.request(mutation, variables, { admin: true });
const data = (mutation: string, variables?: object) => gateway.data(mutation, variables, { admin: true });

test('under @atomic each field builds on those before it, also through rules, and the replies show the end', async () => {
  assert.deepEqual(
    await data(
      `mutation ($stock: Int) @atomic {
        createProduct(id: "tea", set: { label: "Tea", stock: $stock }) { stock }
        addAtoms(text: "vip(ann). product(tea).") { added }
        ... on Mutation { order: createOrder(id: "o1", set: { product: "tea", by: "ann" }) { by { id } } }
        skipped: deleteProduct(id: "tea") @skip(if: true)
        updateProduct(id: "tea", where: { orders: { some: {} } }, increment: { stock: -1 }) { orders { id } }
        spare: createOrder(id: "o2") { __typename }
        deleteOrder(id: "o2")
      }`,
      { stock: 3 },
    ),
    {
      createProduct: { stock: 2 },
      addAtoms: { added: 1 },
      spare: { __typename: 'Order' },
      order: { by: { id: 'ann' } },
      updateProduct: { orders: [{ id: 'o1' }] },
      deleteOrder: true,
    },
  );
  assert.deepEqual(await rows(gateway, '?(X) :- order(X)'), ['o1']);
});

test('under @atomic one failure leaves nothing', async () => {
  const create = 'createProduct(id: "lost", set: { label: "Lost", stock: 1 }) { id }';
  for (const [second, code, path] of [
    ['updateProduct(id: "lost", where: { stock: { gt: 1 } }) { id }', 'CONFLICT', ['second']],
    ['updateProduct(id: "lost", set: { label: "banned" }) { id }', 'CONSTRAINT_VIOLATED', undefined],
    ['addRules(text: "a(X) :- b(X).") { added }', 'BAD_INPUT', ['second']],
  ] as const) {
    const reply = await send(`mutation @atomic { ${create} second: ${second} }`);
    refused(reply, { code, committed: undefined });
    assert.deepEqual([reply.data, reply.errors![0].path], [null, path]);
  }
  refused(await gateway.request(`mutation @atomic { ${create} }`), { code: 'UNAUTHENTICATED' });
  assert.deepEqual(await rows(gateway, '? :- stock(lost, N)'), []);
});

test('fifty concurrent orders for the last five items sell five', async () => {
  await data('mutation { createProduct(id: "rare", set: { label: "Rare", stock: 5 }) { id } }');
  const order = `mutation @atomic {
    createOrder(set: { product: "rare" }) { id }
    updateProduct(id: "rare", where: { stock: { gte: 1 } }, increment: { stock: -1 }) { id } }`;
  const replies = await Promise.all(Array.from({ length: 50 }, () => send(order)));
  assert.equal(replies.filter(({ errors }) => errors?.[0].extensions.code === 'CONFLICT').length, 45);
  const { product } = await data('{ product(id: "rare") { stock ordersAggregate { count } } }');
  assert.deepEqual(product, { stock: 0, ordersAggregate: { count: 5 } });
});

test('increments are exact, none is lost, and one that does not fit is refused', async () => {
  await data('mutation { createProduct(id: "sum", set: { label: "Sum", price: "0.1" }) { id } }');
  const step = (fields: string) => send(`mutation { updateProduct(id: "sum", ${fields}) { id } }`);
  await Promise.all(Array.from({ length: 20 }, () => step('increment: { price: "0.01" }')));
  assert.deepEqual(await rows(gateway, '?(P) :- price(sum, P)'), ['0.3']);
  assert.match(refused(await step('increment: { stock: 1 }'), { code: 'BAD_INPUT' }), /no value to add to/);
  await step('set: { stock: 2147483647 }');
  assert.match(refused(await step('increment: { stock: 1 }'), { code: 'BAD_INPUT' }), /would be no Int/);
  refused(await step('set: { stock: 1 }, increment: { stock: 1 }'), { code: 'BAD_INPUT' });
  refused(await send('mutation { deleteProduct(id: "sum", where: { stock: { eq: 0 } }) }'), { code: 'CONFLICT' });
});

test('concurrent upserts make one object, and bulk creation makes all or none', async () => {
  const upsert = (label: string, stock: number) =>
    send(
      `mutation { made: upsertProduct(where: { label: { eq: "${label}" } }, set: { label: "${label}", stock: ${stock} }) { id } }`,
    );
  const replies = await Promise.all(Array.from({ length: 10 }, (_, i) => upsert('Once', i)));
  assert.equal(new Set(replies.map(({ data }) => data.made.id)).size, 1);

  // The type ProductList has had the name createProductList since before there was bulk creation.
  const bulk = (objects: object[]) =>
    send(
      'mutation ($objects: [ProductInput!]!) { made: createProductList_(objects: $objects) { stock orders { id } } }',
      { objects },
    );
  refused(await bulk([{ label: 'Twin' }, { stock: 1 }]), { code: 'BAD_INPUT' });
  assert.deepEqual((await bulk([1, 2].map((stock) => ({ label: 'Twin', stock, orders: ['o1'] })))).data.made, [
    { stock: 1, orders: [] },
    { stock: 2, orders: [{ id: 'o1' }] },
  ]);
  assert.equal((await rows(gateway, '?(X) :- label(X, "Twin")')).length, 2);
  assert.match(refused(await upsert('Twin', 0), { code: 'CONFLICT' }), /Several/);
});

test('an error after the change says that it was made', async () => {
  for (const [id, directive, field] of [
    ['bare', '', 'createOrder(id: "bare") { note }'],
    ['both', '@atomic', 'createOrder(id: "both") { product { orders(first: -1) { id } } note }'],
    ['paged', '', 'createOrder(id: "paged", set: { product: "tea" }) { product { orders(first: -1) { id } } }'],
  ]) {
    const { errors } = await send(`mutation ${directive} { ${field} }`);
    const isMade = (await rows(gateway, `? :- order(${id})`)).length > 0;
    assert.equal(errors![0].extensions.committed, isMade || undefined, field);
  }
  assert.deepEqual(await rows(gateway, '? :- order(bare)'), ['']);
});
