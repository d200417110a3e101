/**
 * GraphQL's executor costs more for each value than reading it does. So objects whose values all fit the schema are
 * put into the reply ready-made, and the executor gets only those for which it has an error to place or more to do.
 */
import type { GraphQLResolveInfo } from 'graphql';
import type { Term } from '../../../logic/index.js';
import type { RequestContext } from '../../context.js';
import { idOf } from '../schema/ids.js';
import type { Level, TypedObject } from './level.js';
import type { Field } from '../schema/model.js';

/** One key of an object in the reply. `__typename` and aggregates have no field. */
export interface Output {
  readonly key: string;
  readonly name: string;
  readonly field: Field | undefined;
}

export function plainObjects(level: Level, outputs: readonly Output[]): object[] | undefined {
  const objects = level.ids.map((): Record<string, unknown> => ({}));
  for (const output of outputs) {
    const { key } = output;
    const values = key === '__proto__' ? undefined : plainColumn(level, output);
    if (!values || values.includes(undefined)) return undefined;
    for (let row = 0; row < values.length; row++) objects[row]![key] = values[row];
  }
  return objects;
}

/** What a resolver returns for an object or a list of them: a stand-in, if they are ready to go in afterwards. */
export function present<Value extends TypedObject | null | readonly (TypedObject | null)[]>(
  value: Value,
  context: RequestContext,
  { path }: GraphQLResolveInfo,
): Value | null | [] {
  const isList = Array.isArray(value);
  const plain = isList ? allOf(value as (TypedObject | null)[], plainObject) : plainObject(value as TypedObject | null);
  if (!plain) return value;
  context.inserts.push({ path, value: plain });
  return isList ? [] : null;
}

function plainColumn({ ids, columns, type }: Level, { key, name, field }: Output): unknown[] | undefined {
  if (!field) return name === '__typename' ? ids.map(() => type.name) : undefined;
  if (field.kind === 'id') return ids.map(idOf);
  const one = (field.kind === 'link' ? plainObject : field.scalar.read) as (cell: TypedObject | Term) => unknown;
  const cells = columns.get(key)!;
  if (field.many) return (cells as Term[][]).map((items) => allOf(items, one));
  const absent = field.required ? undefined : null;
  return (cells as (Term | null)[]).map((cell) => (cell === null ? absent : one(cell)));
}

function plainObject(object: TypedObject | null): object | null | undefined {
  return object && object.level.plain?.[object.row];
}

function allOf<Item>(items: readonly Item[], plain: (item: Item) => unknown): unknown[] | undefined {
  const values = items.map((item) => plain(item));
  return values.includes(undefined) ? undefined : values;
}
