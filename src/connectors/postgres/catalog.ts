import type { SourceRow } from '../../store/view/index.js';
import { quoteName, type Table } from '../sql/index.js';
import { literal } from './dialect.js';
import type { TextOrder } from './domains.js';

type Ask = (sql: string) => Promise<SourceRow[]>;

const BY_CODE_POINT = /^(?:pg_catalog\.)?"?(?:C|POSIX|ucs_basic|pg_c_utf8|pg_unicode_fast)"?$/;

/** Tells how text compares under a collation, named as `pg_collation_for` names it. */
export async function readTextOrders(ask: Ask): Promise<(collation: string) => TextOrder> {
  // Through JSON, as older servers lack these two columns.
  const [[isUtf8, locale, provider] = []] = await ask(`
    SELECT pg_encoding_to_char(encoding) = 'UTF8', datcollate::text, coalesce(to_jsonb(d) ->> 'datlocprovider', 'c')
    FROM pg_database d WHERE datname = current_database()`);
  const loose = await ask(
    `SELECT collname::text FROM pg_collation c WHERE to_jsonb(c) ->> 'collisdeterministic' = 'false'`,
  );
  const isDefaultPlain = provider === 'b' || (provider === 'c' && BY_CODE_POINT.test(locale as string));
  return (collation) => {
    if (loose.some(([name]) => collation.replaceAll('"', '').endsWith(name as string))) return 'nondeterministic';
    if (!isUtf8) return 'other encoding';
    return (collation === '"default"' ? isDefaultPlain : BY_CODE_POINT.test(collation)) ? 'code points' : 'locale';
  };
}

export async function readTable(ask: Ask, parts: readonly string[]): Promise<Table | undefined> {
  // The keys of a table do not hold across the tables that inherit from it.
  const [[id, rows, isInherited] = []] = await ask(`
    SELECT oid, greatest(reltuples, 0)::int8, relhassubclass AND relkind = 'r' FROM pg_class
    WHERE oid = to_regclass(${literal(parts.map(quoteName).join('.'))}) AND relkind IN ('r', 'p', 'm')`);
  if (id === undefined) return undefined;
  const table = Number(id);
  // A NOT NULL that is not yet validated leaves the old NULLs in place.
  const columns = await ask(`
    SELECT a.attnum, a.attname,
      a.attnotnull AND NOT EXISTS (
        SELECT FROM pg_constraint WHERE conrelid = c.oid AND contype = 'n' AND NOT convalidated AND a.attnum = ANY (conkey)),
      (SELECT n_distinct::float8 FROM pg_stats s
       WHERE s.schemaname = n.nspname AND s.tablename = c.relname AND s.attname = a.attname ORDER BY inherited DESC LIMIT 1)
    FROM pg_attribute a JOIN pg_class c ON c.oid = a.attrelid JOIN pg_namespace n ON n.oid = c.relnamespace
    WHERE c.oid = ${table} AND a.attnum > 0`);
  const names = new Map(columns.map(([number, name]) => [String(number), name as string]));
  const found = await ask(`
    SELECT indisunique, indkey, indnkeyatts FROM pg_index WHERE indrelid = ${table} AND indisvalid AND indpred IS NULL`);
  const indexes = found.map(([unique, numbers, count]) => ({
    unique,
    on: (numbers as string).split(' ', count as number).map((number) => names.get(number) ?? ''),
  }));
  // A negative figure is a share of the rows.
  const countOf = (figure: number): number => (figure < 0 ? -figure * Number(rows) : figure);
  return {
    id: String(id),
    columns: [...names.values()],
    keys: indexes.flatMap(({ unique, on }) => (unique && !isInherited && !on.includes('') ? [on] : [])),
    indexes: indexes.map(({ on }) => on),
    required: columns.flatMap(([, name, isRequired]) => (isRequired && !isInherited ? (name as string) : [])),
    distinct: new Map(
      columns.flatMap(([, name, , figure]) => (figure ? [[name as string, countOf(figure as number)]] : [])),
    ),
    rows: Number(rows),
  };
}
