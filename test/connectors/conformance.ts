import assert from 'node:assert/strict';
import { after, before, describe, it } from 'node:test';
import fc from 'fast-check';
import {
  DEFAULT_LIMITS,
  RDF_TYPE,
  STANDARD_PREFIXES,
  atomText,
  isLiteral,
  isVariable,
  predicateKey,
  textTerm,
  variablesOf,
  type Atom,
  type Predicate,
  type Term,
} from '../../src/logic/index.js';
import {
  Deadline,
  MAX_BATCH,
  NO_KEYS,
  OfferWithdrawn,
  batchAtoms,
  rowAt,
  tuplesOf,
  type AtomBatch,
  type EnumerateRequest,
  type Matches,
  type Reader,
  type Store,
  type StoreOptions,
} from '../../src/store/index.js';
import { nativeJoin } from '../support/offers.js';
import { AWKWARD_PREDICATES, AWKWARD_TERMS } from './awkward-terms.js';

type Row = readonly Term[];

export function storeOptions(options: Partial<StoreOptions> = {}): StoreOptions {
  const timeoutMs = 4 * DEFAULT_LIMITS.storeTimeoutMs;
  return {
    name: 'tested',
    readOnly: false,
    views: [],
    prefixes: STANDARD_PREFIXES,
    baseDir: '.',
    timeoutMs,
    ...options,
  };
}

export function batchOf(predicate: Predicate, rows: readonly Row[]): AtomBatch {
  return { predicate, ...tuplesOf(rows, predicate.arity) };
}

/** Each match as its key's terms and then its own, sorted. Also checks the shape of the batches. */
export async function collect(batches: AsyncIterable<Matches>, keys: readonly Row[] = [[]]) {
  const rows: Row[] = [];
  for await (const { size, columns, keyRows } of batches) {
    assert.ok(size <= MAX_BATCH, `a batch of ${size} rows`);
    for (const column of [keyRows, ...columns]) assert.equal(column.length, size);
    for (let row = 0; row < size; row++) rows.push([...keys[keyRows[row]!]!, ...rowAt(columns, row)]);
  }
  return sorted(rows);
}

/** What `enumerate` finds, as `collect` gives it. */
export function lookUp(
  reader: Reader,
  predicate: Predicate,
  bound: number[] = [],
  keys: readonly Row[] = [[]],
  hints: Partial<EnumerateRequest> = {},
) {
  return collect(
    reader.enumerate({ predicate, bound, keys: tuplesOf(keys, bound.length), ...hints }, new Deadline()),
    keys,
  );
}

export function sorted(rows: readonly Row[]): Row[] {
  return rows
    .map((row) => [row.join('\n'), row] as const)
    .sort(([a], [b]) => (a < b ? -1 : +(a > b)))
    .map(([, row]) => row);
}

const distinct = (rows: readonly Row[]) => [...new Map(rows.map((row) => [row.join('\n'), row])).values()];
const range = (length: number) => Array.from({ length }, (_, i) => i);
const pick = (row: Row, positions: readonly number[]) => positions.map((position) => row[position]!);

/** Every choice of bound positions that leaves one free. */
const patterns = (arity: number) => range(2 ** arity - 1).map((bits) => range(arity).filter((i) => (bits >> i) & 1));

function expectedMatches(rows: readonly Row[], bound: readonly number[], keys: readonly Row[]) {
  const wanted = new Set(keys.map((key) => key.join('\n')));
  const fitting = rows.filter((row) => wanted.has(pick(row, bound).join('\n')));
  return sorted(fitting.map((row) => [...pick(row, bound), ...row.filter((_, i) => !bound.includes(i))]));
}

export function homomorphisms(
  [atom, ...rest]: readonly Atom[],
  facts: readonly Atom[],
  given: Map<Term, Term>,
): Map<Term, Term>[] {
  if (!atom) return [given];
  return facts.flatMap((fact) => {
    const binding = new Map(given);
    const fits = (term: Term, i: number) => {
      if (isVariable(term) && !binding.has(term)) binding.set(term, fact.terms[i]!);
      return (binding.get(term) ?? term) === fact.terms[i];
    };
    return predicateKey(fact) === predicateKey(atom) && atom.terms.every(fits)
      ? homomorphisms(rest, facts, binding)
      : [];
  });
}

/** Like deepEqual, with a message that stays readable when rows are many or long. */
function assertRows(actual: readonly Row[], expected: readonly Row[], what = 'rows') {
  const [got, wanted] = [actual, expected].map((rows) => rows.map((row) => row.join('\t')));
  if (got!.length === wanted!.length && got!.every((row, i) => row === wanted![i])) return;
  const only = (rows: string[], other: Set<string>) =>
    rows
      .filter((row) => !other.has(row))
      .slice(0, 12)
      .map((row) => `\n  ${row.slice(0, 200)}`)
      .join('');
  assert.fail(
    `${what}: got ${got!.length}, expected ${wanted!.length}\nmissing:${only(wanted!, new Set(got))}\nunexpected:${only(got!, new Set(wanted))}`,
  );
}

export function conformance(
  open: () => Store | Promise<Store>,
  { batchSizes = [1000] }: { batchSizes?: number[] } = {},
) {
  describe('conformance', () => {
    let store: Store;
    const connect = async () => (store = await open()).connect();
    before(connect);
    after(() => store.close());

    const add = (predicate: Predicate, rows: readonly Row[]) =>
      store.write({ add: [batchOf(predicate, rows)], remove: [] });
    const remove = (predicate: Predicate, rows: readonly Row[]) =>
      store.write({ add: [], remove: [batchOf(predicate, rows)] });
    const check = async (predicate: Predicate, rows: readonly Row[]) => [
      ...(await store.check(batchOf(predicate, rows), new Deadline())),
    ];
    const entry = (predicate: Predicate) =>
      store.holdings().find((held) => predicateKey(held) === predicateKey(predicate));

    async function assertFinds(predicate: Predicate, rows: readonly Row[], bound: number[], keys: readonly Row[]) {
      const what = `${predicateKey(predicate).slice(0, 60)} with [${bound}] bound`;
      assertRows(await lookUp(store, predicate, bound, keys), expectedMatches(rows, bound, keys), what);
    }

    /** The predicate has just these rows, whichever way they are asked for. */
    async function assertHolds(predicate: Predicate, rows: readonly Row[], bounds = patterns(predicate.arity)) {
      assert.deepEqual(
        await check(predicate, rows),
        rows.map(() => true),
      );
      for (const bound of bounds) {
        await assertFinds(predicate, rows, bound, bound.length ? distinct(rows.map((row) => pick(row, bound))) : [[]]);
      }
      assert.equal(entry(predicate)?.atomCount ?? rows.length, rows.length);
    }

    it('says what it is, and connects again at no harm', async () => {
      await store.connect();
      assert.ok(store.writable && store.name && store.kind);
      assert.deepEqual(await store.write({ add: [], remove: [] }), { added: 0, removed: 0 });
    });

    it('takes a predicate that it does not hold as empty', async () => {
      for (const arity of range(4)) {
        const predicate = { name: 'absent', arity };
        const row = range(arity).map(() => 'a');
        assert.deepEqual(await check(predicate, [row]), [false]);
        for (const bound of patterns(arity)) await assertFinds(predicate, [], bound, [pick(row, bound)]);
        assert.deepEqual(await remove(predicate, [row]), { added: 0, removed: 0 });
        assert.equal(entry(predicate), undefined);
      }
    });

    it('keeps arities 0 to 5 of one name apart, and never mixes atoms up', async () => {
      const rowsOf = (arity: number) =>
        distinct(range(7).map((i) => range(arity).map((position) => `c${(i * (position + 1) + (i >> position)) % 3}`)));
      const predicates = range(6).map((arity) => ({ name: 'p', arity }));
      const batches = predicates.map((predicate) => batchOf(predicate, rowsOf(predicate.arity)));
      const added = batches.reduce((sum, batch) => sum + batch.size, 0);
      await store.admit?.({ add: batches, remove: [] });
      assert.deepEqual(await store.write({ add: batches, remove: [] }), { added, removed: 0 });
      for (const predicate of predicates) {
        const { arity } = predicate;
        assert.notEqual(entry(predicate)?.source ?? 'view', 'view');
        await assertHolds(predicate, rowsOf(arity), arity < 4 ? undefined : [[], [3], [0, 2], range(arity).slice(1)]);
        for (const bound of [...patterns(arity), range(arity)]) {
          const { rows, callCost, keyCost, rowCost } = store.bid(predicate, bound)!;
          for (const figure of [rows, callCost, keyCost, rowCost]) assert.ok(figure >= 0 && figure < Infinity);
        }
        assert.deepEqual(await remove(predicate, rowsOf(arity).slice(0, 1)), { added: 0, removed: 1 });
        assert.deepEqual(
          await check(predicate, rowsOf(arity)),
          rowsOf(arity).map((_, i) => i > 0),
        );
      }
    });

    it('counts only the atoms that really change', async () => {
      for (const arity of range(4).slice(1)) {
        const predicate = { name: 'counted', arity };
        const [a, b, c, d] = ['a', 'b', 'c', 'd'].map((term) => range(arity).map(() => term)) as [Row, Row, Row, Row];
        const twice = (rows: Row[]) => [batchOf(predicate, rows), batchOf(predicate, []), batchOf(predicate, rows)];
        assert.deepEqual(await store.write({ add: twice([a, a, b]), remove: [] }), { added: 2, removed: 0 });
        assert.deepEqual(await store.write({ add: twice([b, c]), remove: twice([a, a, d]) }), { added: 1, removed: 1 });
        assert.deepEqual(await check(predicate, [a, b, b, d, c, a]), [false, true, true, false, true, false]);
        await assertHolds(predicate, [b, c], [[]]);
      }
    });

    const turned = (arity: number) =>
      AWKWARD_TERMS.map((_, i) =>
        range(arity).map((position) => AWKWARD_TERMS[(i + position) % AWKWARD_TERMS.length]!),
      );
    for (const arity of [1, 2, 3]) {
      it(`gives awkward terms back unchanged from each position of arity ${arity}`, async () => {
        const predicate = { name: 'awkward', arity };
        const rows = turned(arity);
        const [kept, others] = [0, 1].map((parity) => rows.filter((_, i) => i % 2 === parity)) as [Row[], Row[]];
        assert.deepEqual(await add(predicate, kept), { added: kept.length, removed: 0 });
        assert.deepEqual(
          await check(predicate, rows),
          rows.map((_, i) => i % 2 === 0),
        );
        const counts = await add(predicate, rows);
        await assertHolds(predicate, rows, [[], ...patterns(arity).filter((bound) => bound.length === 1)]);
        assert.deepEqual(counts, { added: others.length, removed: 0 });
        assert.deepEqual(await remove(predicate, others), { added: 0, removed: others.length });
        await assertHolds(predicate, kept, [[]]);
      });
    }

    const named = AWKWARD_PREDICATES.map((name, i) => {
      const predicate = { name, arity: i < 3 ? 2 : 1 + (i % 3) };
      return { predicate, rows: [range(predicate.arity).map((position) => `n${i}_${position}`)] };
    });
    it('keeps predicates with awkward names apart', async () => {
      const batches = named.map(({ predicate, rows }) => batchOf(predicate, rows));
      assert.deepEqual(await store.write({ add: batches, remove: [] }), { added: named.length, removed: 0 });
      for (const { predicate, rows } of named) await assertFinds(predicate, rows, [], [[]]);
    });

    it('keeps rdf:type with a class that is no name apart from unary atoms', async () => {
      const rows = [
        ['a', textTerm('thing')],
        ['a', '_:class'],
        ['b', '1'],
      ];
      await add({ name: 'thing', arity: 1 }, [['a'], ['c']]);
      assert.deepEqual(await add({ name: RDF_TYPE, arity: 2 }, rows), { added: 3, removed: 0 });
      await assertHolds({ name: RDF_TYPE, arity: 2 }, rows);
      await assertHolds({ name: 'thing', arity: 1 }, [['a'], ['c']]);
    });

    const large = { name: 'large', arity: 2 };
    const largeRows = range(MAX_BATCH + 100).map((i) => [`k${i}`, i < MAX_BATCH + 1 ? 'hub' : `${i}`]);
    it('takes any number of keys, and splits large results into batches', async () => {
      assert.deepEqual(await add(large, largeRows), { added: largeRows.length, removed: 0 });
      for (const count of [0, 1, ...batchSizes.flatMap((size) => [size - 1, size, size + 1]), MAX_BATCH + 1]) {
        const keys = range(count).map((i) => [i % 7 === 3 ? `missing${i}` : `k${i}`]);
        await assertFinds(large, largeRows, [0], keys);
        assert.deepEqual(
          await check(
            large,
            keys.map(([key]) => [key!, 'hub']),
          ),
          keys.map((_, i) => i % 7 !== 3),
        );
      }
      await assertFinds(large, largeRows, [1], [['nothing'], ['hub'], [`${MAX_BATCH + 5}`]]);
      await assertFinds(large, largeRows, [], [[]]);
      assert.deepEqual(await lookUp(store, large, [], []), []);
      assert.ok(store.bid(large, [0])!.rows < store.bid(large, [])!.rows);
    });

    it('loses nothing to hints', async () => {
      assertRows(await lookUp(store, large, [], [[]], { wanted: 3 }), sorted(largeRows));
      const predicate = { name: 'filtered', arity: 2 };
      const cases = [
        ['>', '9', ['10', '9.5', '9007199254740993', '1e50']],
        ['>', '9007199254740992', ['9007199254740993', '1e50']],
        ['<=', '-1', ['-1', '-2.5']],
        ['>', '"～"', ['"😀"', '"😀"@en']],
        ['<', '"a"', ['"B"', '""', '"\\n"']],
        ['strstarts', '"a%"', ['"a%b"', '"a%"@en']],
        ['contains', '"\\""', ['"x\\"y"']],
      ] as const;
      await add(
        predicate,
        cases.flatMap(([, , terms]) => terms.map((term) => ['k', term])),
      );
      for (const [operator, value, terms] of cases) {
        const found = await lookUp(store, predicate, [0], [['k']], { filters: [{ position: 1, operator, value }] });
        for (const term of terms)
          assert.ok(
            found.some((row) => row[1] === term),
            `${term} ${operator} ${value}`,
          );
      }
    });

    it('stops at a deadline, and serves on after readers that leave early', async () => {
      const scan = { predicate: large, bound: [], keys: NO_KEYS, wanted: 1 };
      for (let reader = 0; reader < 12; reader++)
        for await (const batch of store.enumerate(scan, new Deadline())) if (batch.size) break;
      const deadline = new Deadline();
      await assert.rejects(
        async () => {
          for await (const batch of store.enumerate(scan, deadline)) if (batch.size) deadline.cancel();
        },
        { code: 'CANCELLED' },
      );
      await assert.rejects(async () => collect(store.enumerate(scan, new Deadline(0))), { code: 'LIMIT_EXCEEDED' });
      await assert.rejects(async () => store.check(batchOf(large, largeRows), deadline), { code: 'CANCELLED' });
      const answers = await Promise.all(range(20).map((i) => lookUp(store, large, [0], [[`k${i}`]])));
      assert.deepEqual(
        answers,
        range(20).map((i) => [[`k${i}`, 'hub']]),
      );
    });

    it('gives untouched atoms exactly once when writes run between batches', async () => {
      for (const bound of [[], [1]]) {
        const touched = range(40).map((i) => [`${i % 2 ? 'a' : 'z'}${i}`, 'hub']);
        await add(large, touched.slice(0, 20));
        const seen: Term[] = [];
        let round = 0;
        const keys = bound.length ? tuplesOf([['hub']], 1) : NO_KEYS;
        for await (const { columns } of store.enumerate(
          { predicate: large, bound, keys, wanted: 10 },
          new Deadline(),
        )) {
          seen.push(...columns[0]!.filter((term) => term.startsWith('k')));
          if (round > 3) continue;
          const part = (start: number) => [batchOf(large, touched.slice(start + round * 5, start + round * 5 + 5))];
          await store.write({ add: part(20), remove: part(0) });
          round++;
        }
        const expected = largeRows.filter((row) => !bound.length || row[1] === 'hub').map((row) => [row[0]!]);
        assertRows(sorted(seen.map((term) => [term])), sorted(expected));
        await remove(large, touched);
      }
    });

    const terms = ['a', 'b', '1', '"1"', '_:u'];
    const term = fc.constantFrom(...terms);
    const atomOver = (name: string, of: fc.Arbitrary<Term>, arities: number[]) =>
      fc
        .constantFrom(...arities)
        .chain((arity) =>
          fc.record({ predicate: fc.constant(name), terms: fc.array(of, { minLength: arity, maxLength: arity }) }),
        );

    it('behaves as a plain set under random writes', async () => {
      const model = new Map<string, Atom>();
      const atoms = fc.array(atomOver('random', term, [0, 1, 2, 2, 3]), { maxLength: 12 });
      const steps = fc.record({
        adding: atoms,
        removing: atoms,
        arity: fc.integer({ min: 1, max: 3 }),
        choice: fc.nat(),
        probes: fc.array(fc.tuple(term, term, term), { maxLength: 8 }),
      });
      for (const { adding, removing, arity, choice, probes } of fc.sample(steps, { seed: 7, numRuns: 25 })) {
        const gone = removing.filter((atom) => !adding.some((other) => atomText(other) === atomText(atom)));
        const removed = gone.filter((atom) => model.delete(atomText(atom))).length;
        const added = adding.filter((atom) => !model.has(atomText(atom)) && model.set(atomText(atom), atom)).length;
        assert.deepEqual(await store.write({ add: batchAtoms(adding), remove: batchAtoms(gone) }), { added, removed });
        const predicate = { name: 'random', arity };
        const rows = [...model.values()].map((atom) => atom.terms).filter((row) => row.length === arity);
        const bound = patterns(arity)[choice % patterns(arity).length]!;
        await assertFinds(predicate, rows, bound, distinct(probes.map((probe) => pick(probe, bound))));
        const asked = probes.map((probe) => probe.slice(0, arity));
        assert.deepEqual(
          await check(predicate, asked),
          asked.map((row) => model.has(atomText({ predicate: 'random', terms: row }))),
        );
        assert.equal(entry(predicate)?.atomCount ?? rows.length, rows.length);
      }
    });

    for (const [j, what] of [
      ['j', 'any terms'],
      ['k', 'no literal subjects'],
    ] as const) {
      it(`gives the reference answers for each join that it offers, with ${what}`, async (context) => {
        if (!store.offer) return context.skip('it offers no joins');
        const atom = (predicate: string, ...terms: Term[]) => ({ predicate, terms });
        const facts = [
          ...fc.sample(atomOver(j, term, [1, 2, 2, 2, 3, 3]), { seed: 3, numRuns: 50 }),
          atom(j, 'a', 'a'),
        ].filter(({ terms }) => what !== 'no literal subjects' || !isLiteral(terms[0]!));
        await store.write({ add: batchAtoms(facts), remove: [] });
        const variable = fc.constantFrom('X', 'Y', 'Z', '?#odd name');
        const linked = atomOver(
          j,
          fc.oneof({ arbitrary: variable, weight: 4 }, { arbitrary: term, weight: 1 }),
          [1, 2, 2, 3],
        );
        const connected = (atoms: Atom[]) =>
          atoms.every((next, i) => variablesOf([next]).some((v) => !i || variablesOf(atoms.slice(0, i)).includes(v)));
        const bodies: Atom[][] = [
          // One atom may serve twice, which Cypher by default forbids.
          [atom(j, 'X', 'Y'), atom(j, 'Z', 'Y')],
          [atom(j, 'X', 'Y'), atom(j, 'Y', 'Z'), atom(j, 'Z', 'X')],
          [atom(j, 'X', 'X'), atom(j, 'X', 'Y', 'Z')],
          [atom(j, 'X', 'Y'), atom('absent', 'Y', 'Z')],
          [atom(j, 'X', 'Y'), atom(j, 'Y', 'neverStored')],
          ...fc.sample(fc.array(linked, { minLength: 2, maxLength: 3 }).filter(connected), { seed: 5, numRuns: 12 }),
        ];
        for (const [i, atoms] of bodies.entries()) {
          const variables = variablesOf(atoms);
          const bound = variables.slice(0, i % 3);
          const free = variables.slice(bound.length);
          const outputs = i % 4 === 3 ? free.slice(1) : free;
          const keys = distinct(
            [...terms, 'neverStored'].flatMap((a) => terms.map((b) => [a, b].slice(0, bound.length))),
          );
          const batches = nativeJoin(
            store,
            { atoms, bound, keys: tuplesOf(keys, bound.length), outputs },
            new Deadline(),
          );
          if (!batches) continue;
          const expected = keys.flatMap((key) =>
            homomorphisms(atoms, facts, new Map(bound.map((v, column) => [v, key[column]!]))).map((found) =>
              [...bound, ...outputs].map((v) => found.get(v)!),
            ),
          );
          const rows = await collect(batches, keys).catch((error) => {
            // A store may find that it cannot send these keys. The planner then joins the atoms itself.
            if (!(error instanceof OfferWithdrawn)) throw error;
          });
          if (!rows) continue;
          assertRows(
            outputs === free ? rows : distinct(rows),
            sorted(distinct(expected)),
            `${atoms.map(atomText).join(', ')} given [${bound}]`,
          );
        }
      });
    }

    it('has everything after it is opened again', async () => {
      await store.close();
      await connect();
      for (const { predicate, rows } of named) {
        assert.ok(entry(predicate), `${predicateKey(predicate).slice(0, 60)} is not among the holdings`);
        await assertHolds(predicate, rows, [[]]);
      }
      for (const arity of [1, 2, 3])
        await assertHolds(
          { name: 'awkward', arity },
          turned(arity).filter((_, i) => i % 2 === 0),
          [[]],
        );
      await assertHolds(large, largeRows, [[]]);
      assert.deepEqual(await check({ name: 'p', arity: 0 }, [[]]), [false]);
      assert.deepEqual(
        await add(large, [
          ['k0', 'hub'],
          ['k0', 'new'],
        ]),
        { added: 1, removed: 0 },
      );
    });
  });
}
