import type { Client } from '../api/client.js';
import { dataOf, errorOf } from '../api/error.js';
import type { Field, Filter, Type } from '../api/types.js';
import { briefId } from '../terms.js';
import { EnumValue, argumentList } from '../typed/document.js';
import { isNumeric, labelFields, nested, typeNamed } from '../typed/fields.js';
import { allOf, comparison, conditionOf } from '../typed/filters.js';

const MOST_SEARCH_WORDS = 5;
/** Each word is looked for in each of these, and a query may hold only so many atoms. */
const MOST_SEARCHED_FIELDS = 16;

export type Item = { readonly id: string } & Readonly<Record<string, unknown>>;

export interface Listing {
  readonly search: string;
  readonly filters: readonly Filter[];
  /** A field's name, with `-` before it for descending. */
  readonly sort: string;
  readonly first: number;
  readonly after?: string | undefined;
}

export interface Page {
  readonly totalCount: number;
  readonly nodes: readonly Item[];
  readonly pageInfo: { readonly hasNextPage: boolean; readonly endCursor: string };
}

export interface Read<T> {
  readonly value: T;
  /** Those of the wanted fields that could be read. */
  readonly fields: readonly Field[];
  readonly warnings: readonly string[];
}

export function labelOf(item: Item, type: Type): string {
  return (
    labelFields(type)
      .flatMap(({ name }) => item[name] ?? [])
      .join(' ') || briefId(item.id)
  );
}

export function labelSelection(type: Type): string {
  return ['id', ...labelFields(type).map(({ name }) => name)].join(' ');
}

export function selectionOf(fields: readonly Field[], types: readonly Type[]): string {
  const one = ({ name, isLink, type }: Field): string =>
    isLink ? `${name} { ${labelSelection(typeNamed(type, types))} }` : name;
  return ['id', ...fields.map(one)].join(' ');
}

/** Reads without the fields of any store that turns out to be down, so that the rest can still be shown. */
export async function readAvailable<T>(
  client: Client,
  type: Type,
  wanted: readonly Field[],
  queryFor: (fields: readonly Field[], down: readonly string[]) => string,
  signal: AbortSignal,
): Promise<Read<T>> {
  const down: string[] = [];
  for (;;) {
    const fields = wanted.filter(({ stores }) => !stores.some((store) => down.includes(store)));
    const reply = await client.send<{ value: T }>({ query: `{ value: ${queryFor(fields, down)} }` }, signal);
    const { code, store = '', message = '' } = errorOf(reply) ?? {};
    if (code === 'STORE_UNAVAILABLE' && !type.stores.includes(store) && !down.includes(store)) {
      down.push(store);
      continue;
    }
    // A value of the wrong type spoils only its own cell.
    const isPartial = code === 'CONSTRAINT_VIOLATED' && reply.data?.value;
    const warnings = [
      ...down.map((name) => `Store "${name}" is unavailable, so the fields that it holds are left out.`),
      ...(isPartial ? [message] : []),
      ...(reply.extensions?.warnings ?? []),
    ];
    return { value: isPartial || dataOf(reply).value, fields, warnings };
  }
}

export function readPage(
  client: Client,
  type: Type,
  types: readonly Type[],
  wanted: readonly Field[],
  { search, filters, sort, first, after }: Listing,
  signal: AbortSignal,
): Promise<Read<Page>> {
  function queryFor(fields: readonly Field[], down: readonly string[]): string {
    const searched = type.fields.filter(({ stores }) => !stores.some((store) => down.includes(store)));
    const words = search.trim().split(/\s+/).filter(Boolean);
    const parts = words.length > MOST_SEARCH_WORDS ? [search.trim()] : words;
    const where = allOf([
      ...parts.map((word) => ({ or: searchFor(word, type, searched) })),
      ...filters.map((filter) => conditionOf(filter, type, types)),
    ]);
    const sorted = type.fields.find(({ name }) => name === sort.replace(/^-/, ''));
    const direction = new EnumValue(sort.startsWith('-') ? 'DESC' : 'ASC');
    const orderBy = sorted && sortKeys(sorted, types).map((path) => nested(path, direction));
    const page = `totalCount pageInfo { hasNextPage endCursor } nodes { ${selectionOf(fields, types)} }`;
    return `${type.list}${argumentList({ where, orderBy, first, after })} { ${page} }`;
  }
  return readAvailable(client, type, wanted, queryFor, signal);
}

/** A link sorts by what it shows. */
function sortKeys(field: Field, types: readonly Type[]): Field[][] {
  if (!field.isLink) return [[field]];
  const target = typeNamed(field.type, types);
  const labels = labelFields(target);
  return (labels.length ? labels : target.fields.filter(({ name }) => name === 'id')).map((label) => [field, label]);
}

/** A word may be a part of any text, a whole number, or an id. */
function searchFor(word: string, type: Type, fields: readonly Field[]): object[] {
  const labels = labelFields(type);
  const texts = fields.filter((field) => field.type === 'String' && !field.many);
  const numbers = /^-?\d{1,9}$/.test(word) ? fields.filter((field) => isNumeric(field) && !field.many) : [];
  const ordered = [
    ...texts.filter((field) => labels.includes(field)),
    ...texts.filter((field) => !labels.includes(field)),
    ...numbers,
  ];
  return [
    { id: { eq: word } },
    ...ordered
      .slice(0, MOST_SEARCHED_FIELDS)
      .map((field) => ({ [field.filter]: comparison(field, isNumeric(field) ? 'eq' : 'contains', word) })),
  ];
}
