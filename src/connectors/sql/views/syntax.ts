import {
  leadsIndex,
  type BindValue,
  type NativeColumn,
  type NativeType,
  type Operand,
  type Partition,
  type Printing,
  type Read,
  type Select,
  type SortItem,
  type Source,
  type SourceValue,
  type Syntax,
} from '../../../store/view/index.js';
import { where } from '../dialect.js';
import type { ColumnType, ViewDialect } from './database.js';
import type { SqlRelation } from './relation.js';

/** SQLite unites at most 500 selects. */
const MOST_BRANCHES = 400;
/** With this many rows for each one that is wanted, a search for each key beats numbering all their rows. */
const CROWD = 8;

/** Prints a select as SQL. */
export class SqlSyntax implements Syntax {
  readonly canUnite: boolean = true;
  readonly canLimitPerKey: boolean = true;
  /** Below what SQLite and MySQL can join. */
  readonly mostReads: number = 40;
  readonly countType: NativeType;

  constructor(private readonly dialect: ViewDialect) {
    this.countType = dialect.countType;
  }

  sumType(of: NativeType): NativeType {
    return this.dialect.sumType?.(of) ?? { ...of, domain: undefined };
  }

  column({ alias, relation }: Read, { id, written }: NativeColumn): string {
    return `${alias}.${(relation as SqlRelation).table ? written : this.dialect.quote(id)}`;
  }

  derivedColumn(alias: string, index: number): string {
    return `${alias}.c${index}`;
  }

  among(operands: readonly Operand[], rows: readonly (readonly SourceValue[])[], bind: BindValue): string {
    return `(${this.dialect.among(operands.map(sqlOperand), rows, bind)})`;
  }

  isAmongExact(operands: readonly Operand[], rows: readonly (readonly SourceValue[])[]): boolean {
    return this.dialect.isAmongExact?.(operands.map(sqlOperand), rows) ?? true;
  }

  exists(select: Select, printing: Printing): string {
    return `EXISTS (${this.statement(select, printing)})`;
  }

  statement(select: Select, printing: Printing): string {
    const { limit } = select;
    if (limit?.per) return this.limitedPerKey(select, limit.per, printing);
    return limit ? this.limited(select, printing) : this.rows(select, printing) + this.orderBy(select.orderBy);
  }

  private rows(
    { columns, from, where: conditions, groupBy = [] }: Select,
    printing: Printing,
    extra: string = '',
  ): string {
    const selected = columns.map((column, i) => `${column} AS c${i}`).join(', ') || '1 AS c0';
    const tables = from.length ? ` FROM ${this.joined(from, printing)}` : '';
    const keys = groupBy.flatMap(({ text, type }) => [
      ...(this.dialect.selectsUngrouped ? [] : [text]),
      type.domain!.identity(text),
    ]);
    return `SELECT ${selected}${extra}${tables}${where(conditions)}${keys.length ? ` GROUP BY ${[...new Set(keys)].join(', ')}` : ''}`;
  }

  private joined(from: readonly Source[], printing: Printing): string {
    return from
      .map((source, i) => {
        if (source.kind !== 'left')
          return i ? ` JOIN ${this.table(source, printing)} ON TRUE` : this.table(source, printing);
        const inner = this.joined(source.sources, printing);
        const on = source.on.join(' AND ') || 'TRUE';
        return `${i ? '' : '(SELECT 1 AS c) one'} LEFT JOIN ${source.sources.length > 1 ? `(${inner})` : inner} ON ${on}`;
      })
      .join('');
  }

  private table(source: Exclude<Source, { kind: 'left' }>, printing: Printing): string {
    if (source.kind === 'derived') {
      const selects = source.selects.map((select) => this.statement(select, printing));
      return `(${selects.join(' UNION ALL ')}) ${source.alias}`;
    }
    // The user's own text is not searched for marks.
    return printing.marks.mark(() => `${this.relation(source, printing.isWatched)} ${source.alias}`);
  }

  private relation({ relation, used, conditions }: Read, isWatched: boolean): string {
    const { text } = relation as SqlRelation;
    if (text.kind === 'query') return `(${text.text})`;
    if (text.kind === 'projection') {
      const columns = new Map([...text.computed, ...used.values()].map(({ id, written }) => [id, written]));
      const selected = [...columns].map(([id, written]) => `${written} AS ${this.dialect.quote(id)}`);
      return `(SELECT ${selected.join(', ') || '1 AS c'} ${text.from})`;
    }
    const tests = [...(isWatched && text.table.watch ? [text.table.watch] : []), ...conditions];
    if (!tests.length) return text.written;
    const selected = [...used.values()].map(({ written }) => `${written} AS ${written}`).join(', ') || '1 AS c';
    return `(SELECT ${selected} FROM ${text.written}${where(tests.map((test) => `(${test})`))})`;
  }

  private orderBy(items: readonly SortItem[] = [], textOf?: (operand: Operand) => string): string {
    const texts = items.map(({ operand, descending, isNullable }) => {
      const nulls = isNullable && this.dialect.sortsNullsLast ? ` NULLS ${descending ? 'LAST' : 'FIRST'}` : '';
      return `${operand.type.domain!.sortable!(textOf?.(operand) ?? operand.text)}${descending ? ' DESC' : ''}${nulls}`;
    });
    return texts.length ? ` ORDER BY ${texts.join(', ')}` : '';
  }

  private limit({ offset, count }: NonNullable<Select['limit']>): string {
    if (!offset) return ` LIMIT ${count}`;
    return this.dialect.putsOffsetFirst ? ` OFFSET ${offset} LIMIT ${count}` : ` LIMIT ${count} OFFSET ${offset}`;
  }

  /** An index keeps NULL at the other end than we do, so the rows with a first key and those without are each read in its order. */
  private limited(select: Select, printing: Printing): string {
    const { orderBy: [first, ...rest] = [], limit, columns } = select;
    const origin = first?.operand.origin;
    const isIndexed = origin?.row.relation.indexes?.some((index) => index.includes(origin.column.id));
    if (!first?.isNullable || !this.dialect.sortsNullsLast || !isIndexed || origin!.row.isOptional)
      return this.rows(select, printing) + this.orderBy(select.orderBy) + this.limit(limit!);
    const half = (test: string, orderBy: readonly SortItem[]): string => {
      const rows = this.rows({ ...select, where: [...select.where, `${first.operand.text} ${test}`] }, printing);
      return `(${rows}${this.orderBy(orderBy)} LIMIT ${limit!.offset + limit!.count})`;
    };
    const halves = `${half('IS NOT NULL', [{ ...first, isNullable: false }, ...rest])} UNION ALL ${half('IS NULL', rest)}`;
    const order = this.orderBy(select.orderBy, ({ text }) => `u.c${columns.indexOf(text)}`);
    return `SELECT * FROM (${halves}) u${order}${this.limit(limit!)}`;
  }

  private limitedPerKey(select: Select, { operands, keys, rowsPerKey }: Partition, printing: Printing): string {
    const { marks } = printing;
    const { offset, count } = select.limit!;
    const values = keys && select.where.includes(keys.mark) ? keys.values(printing) : undefined;
    const identities = operands.map(({ text, type }) => type.domain!.identity(text));
    const isPlain = identities.every((identity, i) => identity === operands[i]!.text);
    const forKey = (test: string): string =>
      this.limited({ ...select, where: select.where.map((one) => (one === keys!.mark ? test : one)) }, printing);
    if (values && values.length > 1 && isPlain && this.dialect.keyTable) {
      const table = marks.mark(({ bind }) => this.dialect.keyTable!(operands.map(sqlOperand), values, bind));
      const test = operands.map(({ text }, i) => `${text} = k.k${i}`).join(' AND ');
      return `SELECT s.* FROM ${table} CROSS JOIN LATERAL (${forKey(test)}) s`;
    }
    const isIndexed = operands.some(({ origin }) => origin && leadsIndex(origin.row.relation, origin.column.id));
    const most = isIndexed && rowsPerKey > CROWD * (offset + count) ? MOST_BRANCHES : isIndexed ? 2 : 1;
    if (values?.length && values.length <= most && this.isAmongExact(operands, values.slice(0, 1))) {
      const strict = operands.map(({ type }, i) => ({
        text: identities[i]!,
        type: { ...type, name: type.domain!.identityType ?? '' },
      }));
      const branches = values.map((row) => {
        const tests = (isPlain ? [operands] : [operands, strict]).map((of) =>
          marks.mark(({ bind }) => this.among(of, [row], bind)),
        );
        return forKey(tests.join(' AND '));
      });
      return branches.length === 1
        ? branches[0]!
        : branches.map((branch) => `SELECT * FROM (${branch}) b`).join(' UNION ALL ');
    }
    const numbered = this.rows(
      select,
      printing,
      `, row_number() OVER (PARTITION BY ${identities.join(', ')}${this.orderBy(select.orderBy)}) AS n`,
    );
    return `SELECT * FROM (${numbered}) w WHERE w.n > ${offset} AND w.n <= ${offset + count}`;
  }
}

function sqlOperand({ text, type }: Operand): { sql: string; type: ColumnType } {
  return { sql: text, type };
}
