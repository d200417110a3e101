import {
  badInput,
  limitExceeded,
  withoutLanguage,
  type Algebra,
  type OrderKey,
  type Term,
  type Variable,
} from '../../../logic/index.js';
import { PARENT, SELF, VALUE, type Input } from '../schema/model.js';
import { ID } from '../schema/scalars.js';
import { rangeLabel, type Compiler, type Range } from './compiler.js';
import { isOwnId, pathText, sortFields } from './paths.js';

/** A filtered and sorted list: of a class, or of a field for each PARENT. Its items are SELF. */
export interface List {
  readonly label: string;
  /** The items in no order, and without their sort keys. */
  readonly members: Algebra;
  /** The variables that it is sorted by. The last is SELF. */
  readonly sorts: readonly Variable[];
  /** The order in words, so that a cursor of another order is recognised. */
  readonly order: string;
  readonly first: number;
  /** At most so many items. */
  sorted(limit: number, start?: Start): Algebra;
}

/** Where a page starts, and which way it goes. */
export interface Start {
  /** The sort keys of the item that it follows. */
  readonly after?: readonly (Term | null)[] | undefined;
  readonly offset?: number;
  readonly isReversed?: boolean;
}

export function countIn(args: Input, name: string): number | undefined {
  const count = (args[name] as number | null | undefined) ?? undefined;
  if (count !== undefined && count < 0) throw badInput(`"${name}" cannot be negative, but it is ${count}`);
  return count;
}

export function firstOf(args: Input): number {
  return countIn(args, 'first') ?? Infinity;
}

export function tooManyRows(label: string, maxRows: number): Error {
  return limitExceeded('limits.maxRows', `${label} has more than ${maxRows} rows. Ask for fewer with "first"`);
}

/** The first rows of an order whose keys leave no ties. */
export function firstRows(
  input: Algebra,
  keys: readonly OrderKey[],
  limit: number,
  per?: Variable,
  { after, offset = 0, isReversed }: Start = {},
): Algebra {
  const directed = isReversed ? keys.map((key) => ({ ...key, descending: !key.descending })) : keys;
  const order: Algebra = { kind: 'order', input, keys: directed, after, per, anyTies: true };
  return limit === Infinity ? order : { kind: 'slice', input: order, offset, limit, per };
}

export function listOf(range: Range, args: Input, compiler: Compiler): List {
  const members = compiler.members(range, args.where as Input | undefined);
  const per = 'kind' in range ? PARENT : undefined;
  const list = (input: Algebra, keys: OrderKey[], order: string): List => ({
    label: rangeLabel(range),
    members,
    sorts: keys.map(({ expression }) => expression as Variable),
    order,
    first: firstOf(args),
    sorted: (limit, start) => firstRows(input, keys, limit, per, start),
  });
  if ('scalar' in range) {
    const key = { expression: SELF, descending: args.orderBy === 'DESC', asId: range.scalar === ID };
    const rank = range.scalar.sortKey?.(SELF);
    const keys = rank ? [{ ...key, expression: rank }, key] : [key];
    return list(range.scalar.dropsLanguage ? withoutLanguages(members) : members, keys, '');
  }
  const type = 'target' in range ? range.target : range;
  const sorts = sortFields(type, (args.orderBy as Input[] | null | undefined) ?? []);
  compiler.scope().count(sorts.length);
  const paths = new Map(
    sorts.flatMap(({ path }) => (isOwnId(path) ? [] : [[`?sort(${pathText(path)})`, path] as const])),
  );
  const fields = [...paths].map(([variable, path]) => compiler.field(path, SELF, variable));
  let input: Algebra = fields.length ? { kind: 'lookup', input: members, subject: SELF, fields } : members;
  const keys = sorts.map(({ path, descending }, i) => {
    const value = isOwnId(path) ? SELF : `?sort(${pathText(path)})`;
    const [expression, variable] = [path.leaf.scalar.sortKey?.(value), `?rank(${i})`];
    if (expression) input = { kind: 'extend', input, variable, expression };
    return { expression: expression ? variable : value, descending, asId: path.leaf.scalar === ID };
  });
  return list(
    input,
    [...keys, { expression: SELF, descending: false, asId: true }],
    [type.name, ...sorts.map(({ path, descending }) => (descending ? '-' : '') + pathText(path))].join(' '),
  );
}

/** One text in two languages is one value. */
function withoutLanguages(members: Algebra): Algebra {
  const plain: Algebra = { kind: 'extend', input: members, variable: VALUE, expression: withoutLanguage(SELF) };
  const distinct: Algebra = { kind: 'distinct', input: { kind: 'project', input: plain, variables: [PARENT, VALUE] } };
  return { kind: 'extend', input: distinct, variable: SELF, expression: VALUE };
}
