import type {
  BindValue,
  NativeColumn,
  NativeType,
  Operand,
  Printing,
  Read,
  Select,
  Source,
  SourceValue,
  Syntax,
} from '../../../store/view/index.js';
import { COUNT } from './domains.js';
import { withAlias } from './relation.js';
import { UNSEARCHABLE, toCypher } from './values.js';

const AGGREGATE = /\b(?:count|sum|min|max)\(/;

/** Prints a select as Cypher. */
export class CypherSyntax implements Syntax {
  readonly canUnite: boolean = false;
  readonly canLimitPerKey: boolean = false;
  /** Neo4j needs seconds to plan a longer join. */
  readonly mostReads: number = 8;
  readonly countType: NativeType = COUNT;

  sumType(of: NativeType): NativeType {
    return { ...of, domain: undefined };
  }

  column({ alias }: Read, { written }: NativeColumn): string {
    return withAlias(written, alias);
  }

  derivedColumn(alias: string, index: number): string {
    return `${alias}_c${index}`;
  }

  /** Given several lists to seek, Neo4j would try every combination, so only the first may use an index. */
  among(operands: readonly Operand[], rows: readonly (readonly SourceValue[])[], bind: BindValue): string {
    const tests = operands.map(({ text }, i) => {
      const list = [...new Set(rows.map((row) => row[i]!))].map(toCypher);
      if (list.includes(UNSEARCHABLE)) return 'true';
      return i && rows.length > 1 ? `coalesce(${text} IN ${bind(list)}, false)` : `${text} IN ${bind(list)}`;
    });
    return `(${tests.join(' AND ')})`;
  }

  isAmongExact(operands: readonly Operand[], rows: readonly (readonly SourceValue[])[]): boolean {
    return (
      (operands.length === 1 || rows.length === 1) &&
      !rows.some((row) => row.some((value) => toCypher(value) === UNSEARCHABLE))
    );
  }

  exists(select: Select, printing: Printing): string {
    return `EXISTS { ${this.statement(select, printing)} }`;
  }

  statement(select: Select, printing: Printing, prefix: string = ''): string {
    const { columns, groupBy, orderBy = [], limit } = select;
    const distinct = groupBy && !columns.some((column) => AGGREGATE.test(column)) ? 'DISTINCT ' : '';
    const returned = (columns.length ? columns : [groupBy ? 'count(*)' : '1']).map(
      (column, i) => `${column} AS ${prefix}c${i}`,
    );
    const order = orderBy.flatMap(({ operand: { text, type }, descending, isNullable }) =>
      [...(isNullable ? [`${text} IS NOT NULL`] : []), type.domain!.sortable!(text)].map((item) =>
        descending ? `${item} DESC` : item,
      ),
    );
    const slice = limit
      ? ` SKIP ${printing.marks.bind(BigInt(limit.offset))} LIMIT ${printing.marks.bind(BigInt(limit.count))}`
      : '';
    return `${this.rows(select, printing)} RETURN ${distinct}${returned.join(', ')}${order.length ? ` ORDER BY ${order.join(', ')}` : ''}${slice}`;
  }

  /** Neo4j moves no test across an OPTIONAL MATCH, so each stands as early as it can. */
  private rows({ from, where }: Select, printing: Printing): string {
    // Parameters have names here, so the order in which they are bound does not matter.
    let tests = where.map((test) => printing.marks.resolve(test, printing));
    const clauses: string[] = [];
    const testBefore = (later: readonly Source[]): void => {
      const aliases = later
        .flatMap((source) => (source.kind === 'left' ? source.sources : [source]))
        .map(({ alias }) => `${alias}_`);
      const ready = tests.filter((test) => !aliases.some((alias) => test.includes(alias)));
      if (ready.length && (clauses.length || !later.length)) clauses.push(`WITH * WHERE ${ready.join(' AND ')}`);
      if (clauses.length) tests = tests.filter((test) => !ready.includes(test));
    };
    from.forEach((source, i) => {
      if (source.kind === 'left') testBefore(from.slice(i));
      clauses.push(this.clause(source, printing));
    });
    testBefore([]);
    return clauses.join(' ');
  }

  private clause(source: Source, printing: Printing): string {
    if (source.kind === 'derived')
      return `CALL { ${this.statement(source.selects[0]!, printing, `${source.alias}_`)} }`;
    const reads = (source.kind === 'left' ? source.sources : [source]) as Read[];
    const own = reads.flatMap(({ conditions, alias }) =>
      [...conditions].map((test) => printing.marks.mark(() => `(${withAlias(test, alias)})`)),
    );
    const tests = source.kind === 'left' ? [...own, ...source.on] : own;
    const patterns = reads.map(({ relation, alias }) => withAlias(relation.id, alias));
    return `${source.kind === 'left' ? 'OPTIONAL ' : ''}MATCH ${patterns.join(', ')}${tests.length ? ` WHERE ${tests.join(' AND ')}` : ''}`;
  }
}
