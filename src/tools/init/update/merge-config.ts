import { YAMLMap, isMap, isNode, isScalar, type Pair } from 'yaml';
import { queryFor } from '../../../app/config/tables.js';
import type { Prefixes } from '../../../logic/index.js';
import type { ViewDefinition } from '../../../store/index.js';
import type { Queryable } from '../../../store/introspection/index.js';
import type { GeneratedTable, GeneratedView, Mapping } from '../mapping.js';
import { verdictOn, type Report } from './three-way.js';

type Definitions = Pick<Mapping, 'tables' | 'views'>;

/** Whether the value at this path is merged key by key, rather than as a whole. */
function hasParts([top, , part, ...deeper]: readonly string[]): boolean {
  return top === 'tables' ? !deeper.length && (part ?? 'columns') === 'columns' : top === 'views' || top === 'prefixes';
}

/** Merges `fresh` into `own` in place, which keeps the user's comments and order. */
export function mergeMaps(base: YAMLMap, own: YAMLMap, fresh: YAMLMap, report: Report, path: string[] = []): void {
  const [before, mine, now] = [pairsOf(base), pairsOf(own), pairsOf(fresh)];
  for (const key of new Set([...now.keys(), ...before.keys()])) {
    const [old, held, next] = [before.get(key), mine.get(key), now.get(key)];
    const at = [...path, key];
    const isSection = !path.length && hasParts(at);
    if (isSection || (path[0] === 'tables' && hasParts(at) && isMap(held?.value) && next)) {
      const inner = isMap(held?.value) ? held.value : new YAMLMap();
      mergeMaps(mapOf(old), inner, mapOf(next), report, at);
      if (!held && inner.items.length) own.set(key, inner);
      if (held && !inner.items.length) own.delete(key);
      continue;
    }
    // A table whose columns the user has only thinned out still counts as init's.
    const ownText = !next && held && old && isPartOf(jsonOf(held), jsonOf(old)) ? textOf(old) : textOf(held);
    const verdict = verdictOn(textOf(old), ownText, textOf(next));
    if (verdict === 'add') own.items.push(next!);
    else if (verdict === 'replace') held!.value = next!.value;
    else if (verdict === 'remove') own.delete(key);
    if (verdict !== 'leave') report(verdict, at.join('.'));
  }
}

/** A table whose class the user has under `views:` stays in that form, as an earlier init wrote it, and keeps its ids. */
export function inOwnForm(
  { tables, views }: Definitions,
  ownViews: ReadonlyMap<string, ViewDefinition>,
  database: Queryable,
  prefixes: Prefixes,
): Definitions {
  const asViews = ({ name, id, columns, ...rows }: GeneratedTable): GeneratedView[] => {
    const { query, terms } = ownViews.get(name)!;
    const ownId = query === queryFor(database, rows, [id], prefixes) ? (terms?.[0] ?? id) : id;
    return [[name], ...columns].map(([predicate, ...value]) => ({
      name: predicate!,
      query: queryFor(database, rows, [id, ...value], prefixes),
      terms: [ownId, ...value],
    }));
  };
  const isSpelledOut = ({ name }: GeneratedTable): boolean => ownViews.has(name);
  return {
    tables: tables.filter((table) => !isSpelledOut(table)),
    views: [...tables.filter(isSpelledOut).flatMap(asViews), ...views],
  };
}

export function pairsOf(map: unknown): Map<string, Pair> {
  const pairs = isMap(map) ? map.items : [];
  return new Map(pairs.map((pair) => [String(isScalar(pair.key) ? pair.key.value : pair.key), pair]));
}

function mapOf(pair: Pair | undefined): YAMLMap {
  return isMap(pair?.value) ? pair.value : new YAMLMap();
}

function jsonOf({ value }: Pair): unknown {
  return isNode(value) ? value.toJSON() : value;
}

function textOf(pair: Pair | undefined): string | undefined {
  return pair && JSON.stringify(jsonOf(pair));
}

function isPartOf(part: unknown, whole: unknown): boolean {
  if (typeof part !== 'object' || typeof whole !== 'object' || !part || !whole) return part === whole;
  return Object.entries(part).every(([key, value]) => isPartOf(value, (whole as Record<string, unknown>)[key]));
}
