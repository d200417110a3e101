import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import oxigraph from 'oxigraph';
import { parseQuery } from '../../src/formats/index.js';
import { languageTerm, nameTerm, typedTerm } from '../../src/logic/index.js';
import { openWith } from './knowledge.js';
import { PREFIXES, graphs, queries } from './random-sparql.js';

const SEED = Number(process.env['SEED'] ?? 11);
const RUNS = Number(process.env['RUNS'] ?? 80);
const STORES = `  rdf: { kind: oxigraph, path: rdf, predicates: ["<http://e.org/q>", "<http://e.org/text>"] }\n`;

/** The second graph has rules. The reference gets what follows from them by running updates until nothing changes. */
const RULES = [
  [':L(X) :- :K(X).', 'INSERT { ?x a :L } WHERE { ?x a :K }'],
  [':K(Y) :- :p(X, Y), :number(X, 1).', 'INSERT { ?y a :K } WHERE { ?x :p ?y ; :number 1 }'],
  [':q(X, Z) :- :q(X, Y), :q(Y, Z).', 'INSERT { ?x :q ?z } WHERE { ?x :q ?y . ?y :q ?z }'],
  [':text(X, "a") :- :L(X).', 'INSERT { ?x :text "a" } WHERE { ?x a :L }'],
] as const;

function termOf(node: oxigraph.Term | undefined) {
  if (node?.termType !== 'Literal') return node ? nameTerm(node.value) : null;
  return node.language ? languageTerm(node.value, node.language) : typedTerm(node.value, node.datatype.value);
}

/** The one use of EXISTS that is refused. */
function isBeyondScope(query: string) {
  try {
    return !parseQuery(query);
  } catch (error) {
    return /two levels around it/.test(String(error));
  }
}

for (const [index, graph] of fc.sample(graphs, { seed: SEED, numRuns: 2 }).entries()) {
  test(`random queries ${index ? 'under rules' : 'on facts alone'} give Oxigraph's answers`, async (t) => {
    const reference = new oxigraph.Store();
    reference.load(PREFIXES + graph, { format: 'text/turtle' });
    const rules = index === 0 ? [] : RULES;
    for (let size = 0; size < reference.size;) {
      size = reference.size;
      for (const [, update] of rules) reference.update(PREFIXES + update);
    }
    const dlgp = `@prefix : <http://e.org/>\n${rules.map(([rule]) => rule).join('\n')}`;
    const files = { 'graph.ttl': PREFIXES + graph, 'rules.dlgp': dlgp };
    const { kb, path } = await openWith(files, `${STORES}rules: [rules.dlgp]`);
    t.after(() => kb.close());
    await kb.load([path('graph.ttl')]);

    for (const [kind, arbitrary] of Object.entries(queries)) {
      await t.test(kind, async () => {
        let answered = 0;
        const method = fc.constantFrom('AUTO' as const, 'BACKTRACK' as const, 'CSP' as const);
        const strategy = fc.constantFrom('AUTO' as const, 'FORWARD' as const, 'BACKWARD' as const);
        const property = fc.asyncProperty(arbitrary, method, strategy, async (text, method, reasoning) => {
          const query = PREFIXES + text;
          fc.pre(!isBeyondScope(query));
          // Oxigraph lets blank nodes tell rows apart here, although they are no part of a solution.
          fc.pre(!(text.includes('DISTINCT *)') && text.includes('[]')));
          let expected;
          try {
            expected = reference.query(query) as boolean | Map<string, oxigraph.Term>[];
          } catch {
            return assert.rejects(kb.ask(query), /already has a value/);
          }
          if (expected === true || (expected && expected.length > 0)) answered++;
          if (typeof expected === 'boolean') return assert.equal(await kb.entails(query), expected);
          // Oxigraph loses the one row of an aggregate when it sees beforehand that the pattern is empty.
          fc.pre(expected.length > 0 || !text.startsWith('SELECT ('));
          const { columns, rows } = await kb.ask(query, { method, reasoning, first: 1_000_000 });
          for (const row of expected) for (const name of row.keys()) assert.ok(columns.includes(name), name);
          const shown = (all: readonly unknown[]) => {
            const lines = all.map((row) => JSON.stringify(row));
            return kind === 'order' ? lines : lines.sort();
          };
          const wanted = expected.map((row) => columns.map((name) => termOf(row.get(name))));
          // Without columns a query asks yes or no.
          assert.deepEqual(shown(rows), shown(columns.length ? wanted : wanted.slice(0, 1)));
        });
        await fc.assert(property, { seed: SEED + index, numRuns: RUNS });
        assert.ok(answered > RUNS / 4, `only ${answered} queries had answers`);
      });
    }
  });
}
