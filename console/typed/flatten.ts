import { dataOf, type Reply } from '../api/error.js';
import type { Answers } from '../api/types.js';

type Branch = Readonly<Record<string, unknown>>;

const isBranch = (value: unknown): value is Branch =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** A JSON value as a term. Big integers and decimals travel as strings. */
export function termOf(value: unknown): string | null {
  if (value === null || value === undefined) return null;
  if (typeof value === 'string') return /^-?(?:0|[1-9]\d*)(?:\.\d+)?$/.test(value) ? value : JSON.stringify(value);
  return typeof value === 'object' ? JSON.stringify(wordsOf(value)) : String(value);
}

/** A GraphQL reply as a table: a row for each item of its first list of objects, or else one row. */
export function flatten(reply: Reply<unknown>): Answers {
  const data = dataOf(reply) as Branch;
  const found = firstList(data);
  const items = (found?.items ?? [data]).map((item) => new Map(leavesOf(item, [])));
  const paths = [...new Set(items.flatMap((item) => [...item.keys()]))];
  // A link that is null in one row has fields in another.
  const leaves = paths.filter((path) => !paths.some((other) => other.startsWith(`${path}.`)));
  const names = leaves.map((path) => path.replace(found ? /^(?:key|node)\./ : /^\w+\./, ''));
  const beside = found
    ? leavesOf(data, []).filter(([path, value]) => value !== found.items && !/\bpageInfo\./.test(path))
    : [];
  return {
    columns: leaves.length ? (new Set(names).size === names.length ? names : leaves) : ['value'],
    rows: items.map((item) => leaves.map((path) => termOf(item.get(path)))),
    complete: true,
    warnings: reply.extensions?.warnings ?? [],
    pageInfo: { hasNextPage: false },
    isOneValue: !found && leaves.length === 1,
    notes: beside.map(([path, value]) =>
      Array.isArray(value) ? `${path} is not in this table.` : `${path}: ${String(value)}`,
    ),
  };
}

function firstList(branch: Branch): { items: readonly Branch[] } | undefined {
  for (const value of Object.values(branch)) {
    const found =
      Array.isArray(value) && value.every(isBranch) ? { items: value } : isBranch(value) && firstList(value);
    if (found) return found;
  }
  return undefined;
}

function leavesOf(value: unknown, path: readonly string[]): [string, unknown][] {
  if (!isBranch(value)) return [[path.join('.'), value]];
  return Object.entries(value).flatMap(([key, inner]) => leavesOf(inner, [...path, key]));
}

function wordsOf(value: unknown): string {
  if (Array.isArray(value)) return value.map(wordsOf).join(', ');
  return isBranch(value) ? Object.values(value).map(wordsOf).join(' · ') : String(value ?? '–');
}
