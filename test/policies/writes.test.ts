import assert from 'node:assert/strict';
import { after, before, describe, it } from 'node:test';
import { startGateway, type TestGateway } from '../support/gateway.js';
import { askerFor, tokenOf } from './reference.js';
import { atomsOfShop, iri, shopProject, term, type ShopData } from './shop.js';

const DATA: ShopData = {
  employee: [[0, 'boss']],
  customer: [
    [0, 'ann', 0],
    [1, 'bob', null],
  ],
  purchase: [
    [0, 0, 5],
    [1, 1, 7],
    [2, 0, 9],
  ],
};
const rows = { purchase: '?(P) :- buyer(P, C), email(C, $email).', customer: '?(C) :- email(C, $email).' };
const roles = {
  customer: { rows, write: { purchase: ['create', 'update', 'delete'] } },
  careful: {
    rows: { purchase: rows.purchase },
    write: { purchase: { update: ['notes', 'buyer'] }, customer: ['update'] },
  },
  blind: { deny: ['note', 'cents'], rows: { customer: rows.customer }, write: { purchase: ['update', 'delete'] } },
  auditor: {},
};
const [ANN, BOB] = [0, 1].map((id) => `"${iri('customer', id)}"`);
const [MINE, THEIRS, OTHER] = [0, 1, 2].map((id) => `"${iri('purchase', id)}"`);

for (const kept of ['as rows', 'as atoms']) {
  describe(`write rights on purchases that are kept ${kept}`, () => {
    let g: TestGateway;
    const stated = async () => askerFor(g, await tokenOf({ roles: 'auditor' })).exported();
    const send = async (roles: string, fields: string) =>
      g.request(`mutation ${fields}`, {}, { token: await tokenOf({ roles, email: 'ann' }) });
    async function made(roles: string, fields: string) {
      const { data, errors } = await send(roles, fields);
      assert.equal(errors, undefined);
      return Object.values<any>(data)[0];
    }
    async function refused(roles: string, fields: string, expected: RegExp) {
      const before = await stated();
      const { errors } = await send(roles, fields);
      assert.match(`${errors?.[0].extensions.code} ${errors?.[0].message}`, expected);
      assert.deepEqual(await stated(), before);
    }
    before(async () => {
      const asRows = kept === 'as rows';
      const store = asRows ? { readOnly: false, writable: true } : {};
      g = await startGateway(
        shopProject({ roles, schemaPerRole: false }, asRows ? DATA : undefined, { store, declared: false }),
      );
      if (!asRows) await g.kb.change(async () => ({ add: atomsOfShop(DATA), remove: [] }));
    });
    after(() => g.close());

    it('a caller creates, updates and deletes its own', async () => {
      const { id, buyer } = await made(
        'customer',
        `{ createPurchase(set: { buyer: ${ANN}, cents: 1, notes: ["a"] }) { id buyer { email } } }`,
      );
      assert.equal(buyer.email, 'ann');
      assert.equal(
        (await made('customer', `{ updatePurchase(id: "${id}", increment: { cents: 2 }) { cents } }`)).cents,
        3,
      );
      assert.equal(await made('customer', `{ deletePurchase(id: "${id}") }`), true);
      assert.doesNotMatch((await stated()).join(), new RegExp(id));
    });

    it("another's row is not there to change, and its id cannot be taken", async () => {
      await refused(
        'customer',
        `{ updatePurchase(id: ${THEIRS}, set: { cents: 0 }) { id } }`,
        /^BAD_INPUT No Purchase/,
      );
      assert.equal(await made('customer', `{ deletePurchase(id: ${THEIRS}) }`), false);
      for (const id of [THEIRS, BOB])
        await refused(
          'customer',
          `{ createPurchase(id: ${id}, set: { buyer: ${ANN} }) { cents } }`,
          /^(BAD_INPUT|CONSTRAINT_VIOLATED)/,
        );
    });

    it('a row must meet the policy after the change', async () => {
      await refused('customer', '{ createPurchase(set: { cents: 1 }) { id } }', /^FORBIDDEN.*would not meet/);
      await refused(
        'customer',
        `{ updatePurchase(id: ${MINE}, set: { buyer: null }) { id } }`,
        /^FORBIDDEN.*would not meet/,
      );
      await refused(
        'careful',
        `{ updatePurchase(id: ${MINE}, set: { buyer: ${BOB} }) { id } }`,
        /^FORBIDDEN.*would not meet/,
      );
      const both = `a: createPurchase(set: { buyer: ${ANN} }) { id } b: createPurchase(set: { cents: 1 }) { id }`;
      await refused('customer', `@atomic { ${both} }`, /^FORBIDDEN/);
    });

    it('what one role sees does not widen what another may write', async () => {
      const takeOver = `{ updatePurchase(id: ${THEIRS}, set: { buyer: ${ANN} }) { id } }`;
      await refused('customer auditor', takeOver, /^FORBIDDEN.*does not meet/);
      await refused('customer auditor', `{ deletePurchase(id: ${THEIRS}) }`, /^FORBIDDEN/);
      await refused(
        'careful auditor',
        `{ updateCustomer(id: ${ANN}, add: { purchases: [${THEIRS}] }) { id } }`,
        /^FORBIDDEN/,
      );
    });

    it('a link leads only to what the caller sees, and replaces nothing that it does not', async () => {
      await refused(
        'blind',
        `{ updatePurchase(id: ${MINE}, set: { buyer: ${BOB} }) { id } }`,
        /no Customer has the id/,
      );
      await refused('blind', `{ updatePurchase(id: ${MINE}, set: { buyerId: ${BOB} }) { id } }`, /^FORBIDDEN/);
      await refused(
        'blind',
        `{ updatePurchase(id: ${THEIRS}, set: { buyer: ${ANN} }) { id } }`,
        /^FORBIDDEN.*may not see/,
      );
    });

    it('rights are by class, operation and field', async () => {
      assert.deepEqual(
        (await made('careful', `{ updatePurchase(id: ${MINE}, add: { notes: ["x"] }) { notes } }`)).notes,
        ['x'],
      );
      await refused('careful', `{ updatePurchase(id: ${MINE}, set: { cents: 0 }) { id } }`, /^FORBIDDEN.*"cents"/);
      await refused('blind', `{ updatePurchase(id: ${MINE}, add: { notes: ["y"] }) { id } }`, /^FORBIDDEN/);
      await refused('careful', `{ deletePurchase(id: ${MINE}) }`, /^FORBIDDEN/);
      await refused(
        'careful',
        `{ upsertPurchase(where: { cents: { eq: 99 } }, set: { buyer: ${ANN} }) { id } }`,
        /^FORBIDDEN/,
      );
      await refused('customer', `{ updateCustomer(id: ${ANN}, set: { email: "x" }) { id } }`, /^FORBIDDEN/);
      await refused('auditor', `{ updatePurchase(id: ${MINE}, set: { cents: 0 }) { id } }`, /^FORBIDDEN/);
      const raw = `{ addAtoms(text: ${JSON.stringify(`note(${term('purchase', 0)}, 1).`)}) { added } }`;
      for (const fields of [raw, `@atomic ${raw}`, '{ addRules(text: "p(X) :- q(X).") { added } }'])
        await refused('customer', fields, /^FORBIDDEN/);
    });

    it('a deleted object leaves no hidden atom behind', async () => {
      await g.kb.addAtoms({ text: `note(${term('purchase', 2)}, "secret").` });
      assert.equal(await made('blind', `{ deletePurchase(id: ${OTHER}) }`), true);
      assert.doesNotMatch((await stated()).join(), /purchase\/2/);
    });

    it('a broken constraint names no hidden atom', async () => {
      await g.kb.changeRules({ add: '! :- note(P, "clash"), cents(Q, 7).' });
      await refused(
        'customer',
        `{ updatePurchase(id: ${MINE}, add: { notes: ["clash"] }) { id } }`,
        /^CONSTRAINT_VIOLATED(?!.*purchase\/1)/,
      );
    });
  });
}

it('a right that names no class, field or operation stops the start, with its line', async () => {
  const start = (write: object) => startGateway(shopProject({ roles: { user: { write } } }));
  await assert.rejects(start({ purchases: ['create'] }), /bering\.yaml:\d+:\d+: .*Did you mean "?purchase/);
  await assert.rejects(start({ purchase: { update: ['cent'] } }), /bering\.yaml:\d+:\d+: .*no field "cent"/);
  await assert.rejects(start({ purchase: ['creat'] }), /bering\.yaml:\d+:\d+: .*Did you mean "?create/);
});

it("a role's own schema has just the mutations that it has a right to", async (t) => {
  const g = await startGateway(shopProject({ roles, schemaPerRole: true }));
  t.after(() => g.close());
  const query = '{ __schema { mutationType { fields { name } } } }';
  const { fields } = (await g.data(query, {}, { token: await tokenOf({ roles: 'blind' }) })).__schema.mutationType;
  assert.deepEqual(fields.map(({ name }: any) => name).sort(), ['deletePurchase', 'updatePurchase', 'upsertPurchase']);
});
