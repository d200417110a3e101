/** Reads SPARQL results in each of their formats. */
import { parse as parseCsv } from 'csv-parse/sync';
import { SaxesParser } from 'saxes';
import { graphRows, termOf, type Row } from './rdf-rows.js';

export interface Table {
  readonly variables: string[];
  readonly solutions: Record<string, string>[];
}

export type Result = boolean | Table | Row[];

const TERM_TYPES: Record<string, string> = { uri: 'NamedNode', bnode: 'BlankNode', literal: 'Literal' };

function bound(type: string, value: string, { 'xml:lang': language, datatype }: Record<string, string>) {
  return termOf({ termType: TERM_TYPES[type]!, value, language, datatype: datatype ? { value: datatype } : undefined });
}

export function jsonResult(text: string): Result {
  const { head, results, boolean } = JSON.parse(text);
  const solution = (binding: Record<string, Record<string, string>>) =>
    Object.fromEntries(
      Object.entries(binding).map(([name, node]) => [name, bound(node['type']!, node['value']!, node)]),
    );
  return boolean ?? { variables: head.vars, solutions: results.bindings.map(solution) };
}

export function xmlResult(xml: string): Result {
  const table: Table = { variables: [], solutions: [] };
  let answer: boolean | undefined;
  let [text, binding] = ['', ''];
  const parser = new SaxesParser();
  parser.on('text', (more) => (text += more));
  parser.on('opentag', ({ name, attributes }) => {
    text = '';
    if (name === 'variable') table.variables.push(attributes['name']!);
    if (name === 'result') table.solutions.push({});
    if (name === 'binding') binding = attributes['name']!;
  });
  parser.on('closetag', ({ name, attributes }) => {
    if (name === 'boolean') answer = text.trim() === 'true';
    if (name in TERM_TYPES) table.solutions.at(-1)![binding] = bound(name, text, attributes);
  });
  parser.write(xml).close();
  return answer ?? table;
}

function tableOf([variables, ...lines]: string[][], read: (cell: string) => string): Table {
  const solution = (cells: string[]) =>
    Object.fromEntries(cells.flatMap((cell, i) => (cell ? [[variables![i], read(cell)]] : [])));
  return { variables: variables!, solutions: lines.map(solution) };
}

export function tsvResult(text: string): Result {
  const lines = text
    .replace(/^.*/, (head) => head.replaceAll('?', ''))
    .split('\n')
    .slice(0, -1);
  const read = (cell: string) =>
    cell.startsWith('_:') ? cell : graphRows(`<a:> <a:> ${cell} .`, 'text/turtle')[0]![2]!;
  return tableOf(
    lines.map((line) => line.split('\t')),
    read,
  );
}

/** CSV has no datatypes, so whatever looks like a number is compared by value. */
export function csvResult(text: string): Result {
  return tableOf(parseCsv(text), (cell) =>
    cell.startsWith('_:') ? cell : `=${Number.isNaN(Number(cell)) ? cell : Number(cell)}`,
  );
}

/** A graph, or the result that it describes in the vocabulary of the first SPARQL test suite. */
export function rdfResult(text: string, format: string, base?: string): Result {
  const triples = graphRows(text, format, base);
  const rs = (local: string) => `<http://www.w3.org/2001/sw/DataAccess/tests/result-set#${local}>`;
  const root = triples.find(([, , object]) => object === rs('ResultSet'))?.[0];
  if (!root) return triples;
  const all = (node: string, local: string) =>
    triples.flatMap(([s, p, o]) => (s === node && p === rs(local) ? [o!] : []));
  const [answer] = all(root, 'boolean');
  if (answer) return answer === 'true';
  const solution = (node: string) =>
    Object.fromEntries(
      all(node, 'binding').map((binding) => [JSON.parse(all(binding, 'variable')[0]!), all(binding, 'value')[0]]),
    );
  const solutions = all(root, 'solution').sort((a, b) => Number(all(a, 'index')) - Number(all(b, 'index')));
  return { variables: all(root, 'resultVariable').map((name) => JSON.parse(name)), solutions: solutions.map(solution) };
}
