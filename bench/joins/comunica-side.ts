// Comunica federating one indexed in-memory store for each part, the fastest kind of source that it takes.
import { QueryEngine } from '@comunica/query-sparql';
import type { Term } from '@rdfjs/types';
import { Parser } from 'n3';
import { RdfStore } from 'rdf-stores';
import { PARTS, generate, tripleOf, type Name } from '../generator.js';
import { serveSide } from './side.js';

const sources = Object.values(PARTS).map(() => RdfStore.createDefault());
const texts = sources.map((): string[] => []);
for (const fact of generate(Number(process.argv[2])))
  texts[Object.values<readonly Name[]>(PARTS).findIndex((names) => names.includes(fact[0]))]!.push(tripleOf(fact));
for (const source of sources)
  for (const quad of new Parser({ format: 'N-Triples' }).parse(texts.shift()!.join(''))) source.addQuad(quad);

const engine = new QueryEngine();
serveSide(async ({ sparql }) => {
  const columns = [...sparql.slice(0, sparql.indexOf('{')).matchAll(/\?(\w+)/g)].map(([, name]) => name!);
  const bindings = await (await engine.queryBindings(sparql, { sources })).toArray();
  return bindings.map((row) => columns.map((name) => spelled(row.get(name)!)));
});

function spelled(term: Term): string {
  if (term.termType !== 'Literal') return `<${term.value}>`;
  return term.datatype.value.endsWith('integer') ? term.value : `"${term.value}"`;
}
