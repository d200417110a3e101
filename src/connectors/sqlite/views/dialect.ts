import type { SourceValue } from '../../../store/view/index.js';
import { STANDARD_LEXICON, amongList, quoteName, type ViewDialect } from '../../sql/index.js';
import { columnType } from './types.js';

/** Up to here, values are parameters of their own. More go as one JSON text, so that any number fits. */
const MAX_LISTED = 4;

export const viewDialect: ViewDialect = {
  lexicon: { ...STANDARD_LEXICON, quotedName: /"[^"]*(?:""[^"]*)*"|`[^`]*(?:``[^`]*)*`|\[[^\]]*\]/ },
  quote: quoteName,
  countType: columnType('rowid', { isUtf8: true, mayCollate: false, isInteger: true }),
  selectsUngrouped: true,
  fold: (name) => name.replace(/[A-Z]+/g, (letters) => letters.toLowerCase()),

  among(operands, rows, bind) {
    const columns = operands.map(({ sql }) => sql);
    if (rows.length === 1) return columns.map((column, i) => `${column} = ${bind(rows[0]![i])}`).join(' AND ');
    const single = columns.length === 1;
    if (single && rows.length <= MAX_LISTED)
      return amongList(
        columns,
        rows.map(([value]) => [bind(value)]),
      );
    const values = columns.map((_, i) => {
      const value = single ? 'value' : `value ->> ${i}`;
      if (rows.every((row) => isPlain(row[i]!))) return value;
      const [type, path] = single ? ['type', '$'] : [`json_type(value, '$[${i}]')`, `$[${i}]`];
      const tagged = `coalesce(unhex(value ->> '${path}.blob'), bering_float(value ->> '${path}.float'))`;
      return `iif(${type} = 'object', ${tagged}, ${value})`;
    });
    const json = rows.map((row) => (single ? toJson(row[0]!) : `[${row.map(toJson).join()}]`)).join();
    return `(${columns.join(', ')}) IN (SELECT ${values.join(', ')} FROM jsonb_each(${bind(`[${json}]`)}))`;
  },
};

function isPlain(value: SourceValue): boolean {
  return typeof value === 'bigint' || typeof value === 'string';
}

function toJson(value: SourceValue): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (value instanceof Uint8Array) return `{"blob":"${Buffer.from(value).toString('hex')}"}`;
  return typeof value === 'bigint' ? String(value) : `{"float":"${value as number}"}`;
}
