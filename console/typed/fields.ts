import { ApiError } from '../api/error.js';
import type { Field, Type } from '../api/types.js';

/** Field names, each of the type that the one before it links to. */
export type Path = readonly string[];

const NUMBERS = ['Int', 'Float', 'KbBigInt', 'KbDecimal'];

export function isNumeric({ type }: Field): boolean {
  return NUMBERS.includes(type);
}

export function isDate({ type }: Field): boolean {
  return type === 'KbDate' || type === 'KbDateTime';
}

export function typeNamed(name: string, types: readonly Type[]): Type {
  const type = types.find((one) => one.name === name);
  if (type) return type;
  throw new ApiError(`There is no type ${name}, or this token may not see it.`, 'NOT_THERE');
}

/** The fields along a path. Only what this returns goes into a query, since a path may come from a link. */
export function fieldsAlong(type: Type, [name, ...rest]: Path, types: readonly Type[]): Field[] {
  if (name === undefined) return [];
  const field = type.fields.find((one) => one.name === name);
  if (!field) throw new ApiError(`${type.name} has no field ${name}, or this token may not see it.`, 'NOT_THERE');
  return rest.length ? [field, ...fieldsAlong(typeNamed(field.type, types), rest, types)] : [field];
}

/** The field that a path ends in, if it is whole. */
export function leafOf(type: Type, path: Path | undefined, types: readonly Type[]): Field | undefined {
  try {
    const last = fieldsAlong(type, path ?? [], types).at(-1);
    return last?.isLink ? undefined : last;
  } catch {
    return undefined;
  }
}

/** `{ a: { b: value } }` */
export function nested(fields: readonly Field[], value: unknown): unknown {
  return fields.reduceRight((inner, { name }) => ({ [name]: inner }), value);
}

/** `a { b }` */
export function selection(fields: readonly Field[]): string {
  return fields.map(({ name }) => name).reduceRight((inner, name) => `${name} { ${inner} }`);
}

export function valueAt(object: unknown, fields: readonly Field[]): unknown {
  return fields.reduce((inner, { name }) => (inner as Record<string, unknown> | null)?.[name] ?? null, object);
}

/** The fields by which a person would know an object. They live beside it, so that showing a link needs no third store. */
export function labelFields({ fields, stores }: Type): Field[] {
  const texts = fields.filter(
    (field) => field.type === 'String' && !field.many && field.stores.every((store) => stores.includes(store)),
  );
  const named = (pattern: RegExp): Field[] => texts.filter(({ name }) => pattern.test(name));
  const fullName = [...named(/^(?:first|given)_?name$/i), ...named(/^(?:last|family|sur)_?name$/i)];
  if (fullName.length === 2) return fullName;
  return [...named(/^(?:name|title|label)$/i), ...named(/name|title|label|subject|email/i)].slice(0, 1);
}

/** `billing country` for `billingCountry`. */
export function inWords(name: string): string {
  return name
    .replace(/([a-z\d])([A-Z])/g, '$1 $2')
    .replaceAll('_', ' ')
    .trim()
    .toLowerCase();
}
