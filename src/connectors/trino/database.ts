import { createHash } from 'node:crypto';
import { Deadline, MAX_BATCH } from '../../store/index.js';
import type { SourceRow, SourceValue } from '../../store/view/index.js';
import {
  STANDARD_LEXICON,
  quoteName,
  type Bind,
  type Operand,
  type ResultColumn,
  type ViewDatabase,
} from '../sql/index.js';
import type { TrinoClient } from './client.js';
import { literal } from './literals.js';
import { trinoType } from './types.js';

/** Even the shortest query is queued, planned and scheduled. In microseconds. */
const CALL_COST = 50_000;
/** By default Trino takes statements of a million characters, and a statement may hold several lists. */
const MAX_LIST_LENGTH = 300_000;
const DIGEST_BYTES = 6;

const bind: Bind = (value) => literal(value as SourceValue | null);

export function viewDatabase(client: TrinoClient): ViewDatabase {
  return {
    callCost: CALL_COST,
    dialect: {
      lexicon: STANDARD_LEXICON,
      quote: quoteName,
      fold: (name) => name.toLowerCase(),
      among,
      isAmongExact,
      countType: trinoType('bigint'),
      sumType: () => trinoType('decimal(38, 0)'),
      sortsNullsLast: true,
      putsOffsetFirst: true,
    },
    // Trino's catalog knows neither keys nor indexes.
    table: () => Promise.resolve(undefined),

    async describe(query): Promise<ResultColumn[]> {
      let described: ResultColumn[] = [];
      for await (const { columns } of client.query(`SELECT * FROM (${query(bind)}) t LIMIT 0`, new Deadline()))
        described = columns.map(({ name, type }) => ({ name, type: trinoType(type) }));
      return described;
    },

    async *rows(query, deadline): AsyncIterable<SourceRow[]> {
      for await (const { columns, rows } of client.query(query.sql(bind), deadline)) {
        const types = columns.map(({ type }) => trinoType(type));
        for (let start = 0; start < rows.length; start += MAX_BATCH) {
          const batch = rows.slice(start, start + MAX_BATCH);
          yield batch.map((row) => row.map((json, i) => (json === null ? null : types[i]!.read(json))));
        }
      }
    },
  };
}

/** A list for each column, as Trino hands those on to its own sources, but not a list of rows. */
function among(columns: readonly Operand[], rows: readonly (readonly SourceValue[])[]): string {
  const conditions = columns.flatMap(({ sql, type }, i) => {
    const values = rows.map((row) => row[i]!);
    const maxLength = MAX_LIST_LENGTH / columns.length;
    const exact = inList(sql, values.map(trinoType(type.name).write), maxLength);
    if (exact || type.family !== 'text') return exact ?? [];
    const digests = values.map((value) => createHash('md5').update(String(value)).digest().subarray(0, DIGEST_BYTES));
    return inList(`substr(md5(to_utf8(${sql})), 1, ${DIGEST_BYTES})`, digests.map(literal), maxLength) ?? [];
  });
  return conditions.join(' AND ') || 'true';
}

/** A cast to any other type may round, and a list that is too long is left out. */
function isAmongExact(columns: readonly Operand[], rows: readonly (readonly SourceValue[])[]): boolean {
  const length = rows.reduce((sum, row) => sum + 2 * row.join().length + 50, 0);
  const isPlain = columns.every(({ type }) => /^(?:integer|text|boolean|date)$/.test(type.family ?? ''));
  return isPlain && (columns.length === 1 || rows.length === 1) && length * columns.length < MAX_LIST_LENGTH;
}

/** Undefined if an item cannot be written, or the list is too long. The rows are then sifted once they are here. */
function inList(operand: string, items: readonly (string | undefined)[], maxLength: number): string | undefined {
  const list = [...new Set(items)].join(',');
  return items.includes(undefined) || list.length > maxLength ? undefined : `${operand} IN (${list})`;
}
