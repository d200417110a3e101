import { z } from 'zod';
import { parsePredicate } from '../../formats/index.js';
import { badInput, type Prefixes } from '../../logic/index.js';
import type { ViewDefinition } from '../../store/index.js';
import type { Introspection, Queryable } from '../../store/introspection/index.js';
import { columnReference, parseTemplate } from '../../store/view/index.js';
import type { ConfigDocument, KeyPath } from './document.js';
import { section, validate } from './validate.js';

const text = z.string().min(1, 'This is empty.');
const texts = z.record(z.string(), text).default({});
const tableShape = section({ from: text, computed: texts, id: text, columns: texts });

/** Where the rows of an entry come from. */
export interface TableRows {
  readonly from: string;
  /** Further columns, each with its expression. */
  readonly computed?: Readonly<Record<string, string>> | undefined;
}

/** An entry under `tables:` stands for a view of its ids, and for each of its columns a view of an id and a value. */
export function readTables(
  written: Readonly<Record<string, unknown>>,
  introspection: Introspection | undefined,
  path: KeyPath,
  prefixes: Prefixes,
  document: ConfigDocument,
): ViewDefinition[] {
  return Object.entries(written).flatMap(([table, entry]) => {
    const at = [...path, table];
    if (!introspection || introspection.model === 'triples')
      throw document.mistake(at, 'A store of this kind has no tables.');
    const { id, columns, ...rows } = validate(tableShape, entry, at, document);
    const view = (name: string, terms: string[], place: KeyPath): ViewDefinition =>
      document.at(place, () => ({
        name: parsePredicate(name, prefixes),
        query: queryFor(introspection, rows, terms, prefixes),
        terms,
      }));
    return [
      view(table, [id], [...at, 'id']),
      ...Object.entries(columns).map(([name, value]) => view(name, [id, templateOf(value)], [...at, 'columns', name])),
    ];
  });
}

/** A value under `columns:` is a template, or just the name of a column. */
export function templateOf(value: string): string {
  return value.includes('{') ? value : columnReference(value);
}

export function queryFor(
  { select }: Queryable,
  { from, computed = {} }: TableRows,
  terms: readonly string[],
  prefixes: Prefixes,
): string {
  const [id = [], ...values] = terms.map((term) => parseTemplate(term, prefixes).columns);
  if (!id.length) throw badInput('An id needs a column, as in <http://example.org/album/{album_id}>.');
  return select(from, [...new Set([...id, ...values.flat()])], new Map(Object.entries(computed)));
}
