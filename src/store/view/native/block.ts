import type { Variable } from '../../../logic/index.js';
import { ALWAYS, type NativeColumn } from './catalog.js';
import type {
  Bindings,
  Derived,
  KeyFilter,
  Operand,
  Read,
  RowSource,
  Select,
  SortItem,
  Source,
  Syntax,
  Value,
} from './select.js';

/** A select under construction, with what each variable stands for in it. */
export class Block {
  readonly from: Source[] = [];
  readonly where: string[] = [];
  bindings: Map<Variable, Value>;
  /** The rows, its own and those of the selects around it, that further atoms may read too. */
  readonly rowSources: RowSource[];
  /** The conditions in `where` that tie a read to earlier ones by its key. */
  readonly links: Map<Source, string[]> = new Map();
  /** The operands that a comparison keeps to one family of terms. */
  readonly compared: Set<string> = new Set();
  readonly keyFilters: Map<Variable, KeyFilter> = new Map();
  order: readonly SortItem[] | undefined;
  /** An estimate, for each row around it and each key. */
  rows: number = 1;

  constructor(bindings: Bindings = new Map(), rowSources: readonly RowSource[] = []) {
    this.bindings = new Map(bindings);
    this.rowSources = [...rowSources];
  }

  require(...conditions: readonly string[]): void {
    for (const condition of conditions)
      if (condition !== ALWAYS && !this.where.includes(condition)) this.where.push(condition);
  }

  /** Inner-joins a block that was made inside this one. */
  absorb(inner: Block): void {
    this.from.push(...inner.from);
    this.require(...inner.where);
    for (const [variable, value] of inner.bindings)
      if (!this.bindings.has(variable)) this.bindings.set(variable, value);
    for (const [variable, filter] of inner.keyFilters) this.keyFilters.set(variable, filter);
    this.share(inner);
    this.rows *= inner.rows;
    this.order = undefined;
  }

  share({ rowSources }: Block): void {
    this.rowSources.push(...rowSources.filter((row) => !this.rowSources.includes(row)));
  }

  keep(variables: readonly Variable[]): this {
    this.bindings = new Map([...this.bindings].filter(([variable]) => variables.includes(variable)));
    return this;
  }

  select(rest: Partial<Select> = {}): Select {
    return { from: [...this.from], where: [...this.where], columns: [], orderBy: this.order, ...rest };
  }
}

/** A select as a table of the next. It gets a column for each operand that is asked of it. */
export class DerivedTable {
  readonly block: Block = new Block();
  private readonly rows: Map<RowSource, RowSource> = new Map();

  constructor(
    private readonly select: Select,
    private readonly alias: string,
    private readonly syntax: Syntax,
  ) {
    this.block.from.push({ kind: 'derived', alias, selects: [select] } satisfies Derived);
  }

  column(text: string): string {
    return this.syntax.derivedColumn(this.alias, indexIn(this.select.columns, text));
  }

  /** Unless rows were grouped, the operand still leads to the other columns of its row. */
  operand({ text, type, origin }: Operand): Operand {
    const row = origin && !this.select.groupBy ? this.rowOf(origin.row) : undefined;
    return { text: this.column(text), type, origin: row && { row, column: origin!.column } };
  }

  value(value: Value): Value {
    if (value.kind === 'constant') return value;
    if (value.kind === 'test') return { kind: 'test', text: this.column(value.text) };
    return { ...value, operands: value.operands.map((operand) => this.operand(operand)) };
  }

  private rowOf(inner: RowSource): RowSource {
    const { relation, conditions, isOptional } = inner;
    const operand = (column: NativeColumn): Operand => this.operand(inner.operand(column));
    if (!this.rows.has(inner)) this.rows.set(inner, { relation, conditions, isOptional, tiedTo: new Map(), operand });
    return this.rows.get(inner)!;
  }
}

export function newRead(relation: Read['relation'], alias: string, syntax: Syntax): Read {
  const read: Read = {
    kind: 'read',
    relation,
    alias,
    conditions: new Set(),
    tiedTo: new Map(),
    used: new Map(),
    isOptional: false,
    operand(column: NativeColumn): Operand {
      if (!read.used.has(column.id)) read.used.set(column.id, column);
      return { text: syntax.column(read, read.used.get(column.id)!), type: column.type, origin: { row: read, column } };
    },
  };
  return read;
}

/** Where the text stands in the list, to which it is added if need be. */
export function indexIn(list: string[], text: string): number {
  const index = list.indexOf(text);
  return index < 0 ? list.push(text) - 1 : index;
}

export function isNeverNull({ origin }: Operand): boolean {
  return !!origin && !origin.row.isOptional && origin.row.relation.isRequired(origin.column.id);
}

/** An estimate of how many values the operands have together; undefined for what is not stored. */
export function distinctOf(operands: readonly Operand[]): number | undefined {
  if (!operands.length || operands.some(({ origin }) => !origin)) return undefined;
  const product = operands.reduce((count, { origin }) => count * origin!.row.relation.distinct(origin!.column.id), 1);
  return Math.max(1, Math.min(product, operands[0]!.origin!.row.relation.rows));
}
