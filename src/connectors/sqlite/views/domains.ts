import { isNumber, type Term } from '../../../logic/index.js';
import { ALWAYS, INEXACT, NEVER, type BindValue, type Domain, type TermFamily } from '../../../store/view/index.js';
import { floatOf, mapDefined, textOf } from '../../sql/index.js';

/** What a column does to the values put into it. A `rowid` holds only integers; `any` changes nothing. */
export type Affinity = 'rowid' | 'number' | 'text' | 'blob' | 'any';

export interface ColumnFacts {
  /** Whether the file's text sorts by code point. */
  readonly isUtf8: boolean;
  /** Whether the column may have a collation of its own. */
  readonly mayCollate: boolean;
  /** Whether it is declared for integers, and so most likely holds nothing else. */
  readonly isInteger: boolean;
}

/** Text that a column of numeric affinity takes for a number, and so never holds. */
export const NUMERAL = /^[\t-\r ]*[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?[\t-\r ]*$/i;

/** Any column can hold any value. SQLite puts numbers before text and text before blobs, as terms go. */
export function domainOf(affinity: Affinity, { isUtf8, mayCollate, isInteger }: ColumnFacts): Domain {
  // A plus keeps SQLite from converting the other side to an affinity that we do not know.
  const plain = (column: string): string =>
    affinity === 'any'
      ? `+${column} COLLATE BINARY`
      : mayCollate && affinity !== 'rowid'
        ? `${column} COLLATE BINARY`
        : column;
  const common: Domain = {
    identity: plain,
    within: (column, family) => within(affinity, column, family),
    search,
    sum: isInteger
      ? (column): string =>
          `CASE typeof(sum(${column})) WHEN 'real' THEN '${INEXACT}' ELSE coalesce(sum(${column}), 0) END`
      : (column): string => `bering_sum(${column})`,
  };
  if (!isUtf8 && affinity !== 'rowid') return common;
  return {
    ...common,
    sortable: plain,
    bound: (term, bind) => mapDefined(valueOf(affinity, term), bind),
    extreme: (column, operator) => `${operator}(${plain(column)})`,
    ...(affinity === 'rowid' && { spelledInOrder: 'integer' }),
    // An infinity is no number among terms.
    ...(affinity !== 'rowid' &&
      affinity !== 'text' && { strays: (column: string): string => `${column} IN (9e999, -9e999)` }),
  };
}

function within(affinity: Affinity, column: string, family: TermFamily): string {
  if (affinity === 'rowid') return family === 'number' ? ALWAYS : NEVER;
  if (family === 'text') return `typeof(${column}) = 'text'`;
  return family === 'number' && affinity !== 'text' ? `(+${column} > -9e999 AND +${column} < 9e999)` : NEVER;
}

function valueOf(affinity: Affinity, term: Term): string | number | bigint | undefined {
  if (!isNumber(term)) {
    const text = textOf(term);
    return text !== undefined && (affinity === 'number' || affinity === 'rowid') && NUMERAL.test(text)
      ? undefined
      : text;
  }
  if (affinity === 'text') return undefined;
  return /^-?\d{1,19}$/.test(term) && BigInt.asIntN(64, BigInt(term)) === BigInt(term) ? BigInt(term) : floatOf(term);
}

/** LIKE would fold case, and the functions on text stop at a NUL, so the ends are compared as bytes. */
function search(column: string, operator: string, part: string, bind: BindValue): string | undefined {
  if (/[\p{Surrogate}\0]/u.test(part)) return undefined;
  if (operator === 'contains') return `instr(${column}, ${bind(part)}) > 0`;
  const bytes = `CAST(${bind(part)} AS BLOB)`;
  return `substr(CAST(${column} AS BLOB), ${operator === 'strstarts' ? `1, length(${bytes})` : `-length(${bytes})`}) = ${bytes}`;
}
