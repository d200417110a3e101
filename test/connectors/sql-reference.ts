import assert from 'node:assert/strict';
import fc from 'fast-check';
import {
  atomText,
  compareTerms,
  isNumber,
  isText,
  isVariable,
  lexicalOf,
  variablesOf,
  type Atom,
  type Term,
} from '../../src/logic/index.js';
import { Deadline, tuplesOf, type PositionFilter, type Store, type ViewDefinition } from '../../src/store/index.js';
import { joinNotes, nativeJoin } from '../support/offers.js';
import { batchOf, collect, lookUp, sorted } from './conformance.js';

export interface Bed {
  /** Runs statements on the database, as its owner would. */
  exec(...statements: string[]): Promise<void>;
  /** A connected store, which the bed closes. */
  open(views: ViewDefinition[], timeoutMs?: number): Promise<Store>;
  /** A text type that compares without regard to case. */
  readonly foldedText: string;
  /** A text type that tells all of the test's texts apart, as a key must. */
  readonly exactText: string;
}

type Value = bigint | string | null;
type Row = readonly Term[];

const INTEGERS = [0n, 1n, 12n, -3n, 9007199254740993n, 9007199254740992n];
const TEXTS = ['', '1', '12', 'a', 'A', 'a ', "it's/%", '😀', '～'];

export const sqlValue = (value: Value) => (typeof value === 'string' ? `'${value.replaceAll("'", "''")}'` : `${value}`);
const distinct = (rows: readonly Row[]) => [...new Map(rows.map((row) => [row.join('\n'), row])).values()];
const encoded = (value: Value) =>
  `${value}`.replace(/[ '/%]/g, (char) => `%${char.charCodeAt(0).toString(16).toUpperCase()}`);

/** Each kind of template, and the term that it should give. */
const FORMS = {
  plain: [(c: string) => `{${c}}`, (v: Value) => (typeof v === 'string' ? JSON.stringify(v) : `${v}`)],
  iri: [(c: string) => `<urn:x/{${c}}>`, (v: Value) => `<urn:x/${encoded(v)}>`],
  text: [(c: string) => `"{${c}}"`, (v: Value) => JSON.stringify(`${v}`)],
} as const;
const TERMS = [...new Set([...INTEGERS, ...TEXTS].flatMap((v) => Object.values(FORMS).map(([, term]) => term(v))))];

function passes(term: Term, { operator, value }: PositionFilter) {
  if (operator === 'contains' || operator === 'strstarts') {
    const at = lexicalOf(term).indexOf(lexicalOf(value));
    return isText(term) && isText(value) && (operator === 'contains' ? at >= 0 : at === 0);
  }
  if (!(isText(term) && isText(value)) && !(isNumber(term) && isNumber(value))) return false;
  const order = compareTerms(term, value);
  return order === 0 ? operator.endsWith('=') : order < 0 === operator.startsWith('<');
}

export function answers(atoms: readonly Atom[], facts: Map<Term, readonly Row[]>, given = new Map<Term, Term>()) {
  let found = [given];
  for (const { predicate, terms } of atoms) {
    found = found.flatMap((before) =>
      facts.get(predicate)!.flatMap((row) => {
        if (terms.some((term, i) => before.has(term) && before.get(term) !== row[i])) return [];
        const binding = new Map(before);
        const fits = terms.every((term, i) => {
          if (isVariable(term) && !binding.has(term)) binding.set(term, row[i]!);
          return (binding.get(term) ?? term) === row[i];
        });
        return fits ? [binding] : [];
      }),
    );
  }
  return found;
}

export async function assertViewsMatchReference(bed: Bed, seed: number) {
  const integer = fc.option(fc.constantFrom(...INTEGERS), { freq: 8 });
  const text = fc.option(fc.constantFrom(...TEXTS), { freq: 8 });
  const cells = fc.sample(fc.record({ n: integer, s: text, f: text }), { seed, numRuns: 40 });
  const tables: Record<string, Record<string, Value>[]> = {
    [`keyed${seed}`]: INTEGERS.map((id, i) => ({ id, ...cells[i]! })),
    [`named${seed}`]: TEXTS.map((id, i) => ({ id, ...cells[10 + i]! })),
    [`heap${seed}`]: cells.slice(20).map((row, i) => ({ id: INTEGERS[i % 3]!, ...row })),
  };
  const ids = ['BIGINT PRIMARY KEY', `${bed.exactText} PRIMARY KEY`, 'BIGINT'];
  for (const [i, [table, rows]] of Object.entries(tables).entries()) {
    await bed.exec(
      `CREATE TABLE ${table} (id ${ids[i]}, n BIGINT, s VARCHAR(20), f ${bed.foldedText})`,
      `CREATE INDEX ${table}_f ON ${table} (f, n)`,
      `INSERT INTO ${table} VALUES ${rows.map((r) => `(${['id', 'n', 's', 'f'].map((c) => sqlValue(r[c] ?? null))})`)}`,
    );
  }

  const form = fc.constantFrom('plain', 'plain', 'iri', 'iri', 'text' as const);
  const shapes = fc.record({
    table: fc.constantFrom(...Object.keys(tables)),
    first: fc.constantFrom('id', 'id', 'n', 'f'),
    second: fc.constantFrom('n', 's', 'f', 'id'),
    forms: fc.tuple(form, form),
    style: fc.constantFrom('simple', 'simple', 'where', 'nested'),
  });
  const facts = new Map<Term, Row[]>();
  const views = fc.sample(shapes, { seed, numRuns: 24 }).map(({ table, first, second, forms, style }, i) => {
    const rows = tables[table]!.filter((row) => style !== 'where' || (row['n'] !== null && (row['n'] as bigint) > 0n));
    const values = rows.map((row) => [row[first], row[second]] as Value[]).filter((row) => !row.includes(null));
    facts.set(`v${i}`, distinct(values.map((row) => row.map((value, at) => FORMS[forms[at]!][1](value)))));
    const from = style === 'nested' ? `(SELECT * FROM ${table}) x` : style === 'where' ? `${table} WHERE n > 0` : table;
    const terms = ['a', 'b'].map((column, at) => FORMS[forms[at]!][0](column));
    return { name: `v${i}`, query: `SELECT ${first} AS a, ${second} AS b FROM ${from}`, terms };
  });
  const store = await bed.open(views);

  const filters = fc.record({
    position: fc.constantFrom(0, 1),
    operator: fc.constantFrom('<', '<=', '>', '>=', 'strstarts', 'contains' as const),
    value: fc.constantFrom('1', '0.5', '-3', '9007199254740992', '"a"', '"A"', '"1"', '"%"', '""', '"～"', '"😀"'),
  });
  for (const [i, { name, query, terms }] of views.entries()) {
    const [predicate, rows, what] = [{ name, arity: 2 }, facts.get(name)!, `${query} as ${terms}`];
    assert.deepEqual(await lookUp(store, predicate, [], [[]], { wanted: 1 + (i % 5) }), sorted(rows), what);
    for (const at of [0, 1]) {
      for (const keys of [TERMS, ...fc.sample(fc.subarray(TERMS, { maxLength: 3 }), { seed: seed + i, numRuns: 2 })]) {
        const expected = rows.filter((row) => keys.includes(row[at]!)).map((row) => [row[at]!, row[1 - at]!]);
        const found = await lookUp(
          store,
          predicate,
          [at],
          keys.map((key) => [key]),
        );
        assert.deepEqual(found, sorted(expected), `${what} with ${keys} at ${at}`);
      }
    }
    const asked = [...rows, ...rows.flatMap(([a]) => TERMS.map((b) => [a!, b]))];
    const held = new Set(rows.map((row) => row.join('\n')));
    const present = await store.check(batchOf(predicate, asked), new Deadline());
    assert.deepEqual(
      present,
      asked.map((row) => held.has(row.join('\n'))),
      what,
    );
    for (const filter of fc.sample(filters, { seed: seed + i, numRuns: 8 })) {
      const passing = (all: readonly Row[]) => sorted(all.filter((row) => passes(row[filter.position]!, filter)));
      const found = await lookUp(store, predicate, [], [[]], { filters: [filter] });
      assert.deepEqual(passing(found), passing(rows), `${what} under ${JSON.stringify(filter)}`);
    }
  }

  const variable = fc.constantFrom('X', 'Y', 'Z');
  const atom = fc.record({
    predicate: fc.constantFrom(...facts.keys()),
    terms: fc.tuple(fc.oneof(fc.constant('X'), variable), fc.oneof(variable, fc.constantFrom('V', 'W', '1', '"a"'))),
  });
  const seen = { joined: 0, merged: 0, answered: 0 };
  for (const [i, atoms] of fc
    .sample(fc.array(atom, { minLength: 2, maxLength: 3 }), { seed, numRuns: 400 })
    .entries()) {
    const variables = variablesOf(atoms);
    const bound = variables.slice(0, i % 3);
    const outputs = variables.slice(bound.length);
    const all = answers(atoms, facts).map((found) => variables.map((v) => found.get(v)!));
    const hits = all.filter((_, row) => row % 2 === 0).map((row) => row.slice(0, bound.length));
    const keys = distinct([...hits, ...TERMS.slice(0, 12).map((term) => bound.map(() => term))]);
    const request = { atoms, bound, keys: tuplesOf(keys, bound.length), outputs, wanted: i % 2 ? 2 : undefined };
    const batches = nativeJoin(store, request, new Deadline());
    if (!batches) continue;
    const expected = all.filter((row) => keys.some((key) => key.every((term, at) => term === row[at])));
    assert.deepEqual(await collect(batches, keys), sorted(expected), `${atoms.map(atomText)} given ${bound}`);
    seen.joined++;
    seen.merged += joinNotes(store, atoms).length;
    seen.answered += Math.sign(expected.length);
  }
  assert.ok(seen.joined > 30 && seen.merged && seen.answered > 10, JSON.stringify(seen));
}
