import type { ReadTransaction } from '../../../knowledge/index.js';
import { predicateKey, type Algebra, type Predicate, type Term } from '../../../logic/index.js';
import { columnOf, type Column } from '../../../query/index.js';
import { Clause } from '../compile/clause.js';
import type { Compiler } from '../compile/compiler.js';
import {
  PARENT,
  SELF,
  labelOf,
  type ClassType,
  type Field,
  type LinkField,
  type ScalarField,
} from '../schema/model.js';
import { Parents } from './parents.js';
import { ID, comparable, type Scalar } from '../schema/scalars.js';
import { readSingleValues } from './single-values.js';

type ToOneField = ScalarField | LinkField;
/** For each field, the value of each object. */
export type Values = ReadonlyMap<ToOneField, Column>;

interface Layout {
  readonly irregular: ReadonlySet<Field>;
  readonly count: number;
  readonly version: number;
  readonly joins: readonly Join[];
}

/** Below what any store can join. */
const MOST_JOINED = 12;

/**
 * Reads the to-one fields of objects. Fields of one store are joined in one query, on the guess that each object has
 * just one value for each. Objects for which that is false are read field by field, and the field at fault is not
 * joined again.
 */
export class ToOneReader {
  private layout: Layout | undefined;

  constructor(
    private readonly type: ClassType,
    private readonly fields: readonly ToOneField[],
    private readonly compiler: Compiler,
  ) {}

  /** Gives each field's values, reading its join when first asked. `known` holds what a lookup has read already. */
  reader(transaction: ReadTransaction, parents: Parents, known?: Values): (field: ToOneField) => Promise<Column> {
    const joins = known?.size === this.fields.length || !this.fields.length ? [] : this.joins(transaction);
    const reads: Promise<Column[]>[] = [];
    return async (field: ToOneField): Promise<Column> => {
      if (known?.has(field)) return known.get(field)!;
      const at = joins.findIndex((join) => join.fields.includes(field));
      const columns = await (reads[at] ??= this.readJoin(transaction, joins[at]!, parents));
      return columns[joins[at]!.fields.indexOf(field)]!;
    };
  }

  /** The join that can also tell which terms are in the class, which saves a lookup its first call. */
  besideClass(transaction: ReadTransaction): Join | undefined {
    return this.joins(transaction).find((join) => join.isBesideClass);
  }

  private async readJoin(transaction: ReadTransaction, join: Join, parents: Parents): Promise<Column[]> {
    const { fields } = join;
    if (fields.length === 1) return [await this.readField(transaction, fields[0]!, parents)];
    const columns = await join.read(transaction, parents, false);
    if (!columns[0]!.includes(null)) return columns;
    const rest = Parents.of(parents.ids.filter((_, row) => columns[0]![row] === null));
    const found = await Promise.all(fields.map((field) => this.readField(transaction, field, rest)));
    rest.ids.forEach((id, row) => columns.forEach((column, i) => (column[parents.rowOf(id)] = found[i]![row]!)));
    return columns;
  }

  private async readField(transaction: ReadTransaction, field: ToOneField, parents: Parents): Promise<Column> {
    const algebra = this.compiler.members(field);
    const query = { label: labelOf(field), algebra, object: PARENT, value: SELF, scalar: scalarOf(field) };
    const { values, isRegular } = await readSingleValues(transaction, query, parents);
    if (!isRegular) this.compiler.irregular(transaction).add(field);
    return values;
  }

  private joins(transaction: ReadTransaction): readonly Join[] {
    const irregular = this.compiler.irregular(transaction);
    // Any layout gives the same values, so one is kept until the data or what is known of it changes.
    const { layout } = this;
    if (layout?.irregular === irregular && layout.count === irregular.size && layout.version === transaction.version)
      return layout.joins;
    const stores = this.fields.map((field) =>
      field.property && !irregular.has(field) ? storeOf({ name: field.property.predicate, arity: 2 }, transaction) : '',
    );
    const classStore = storeOf({ name: this.type.predicate, arity: 1 }, transaction);
    const groups: { store: string; fields: ToOneField[] }[] = [];
    this.fields.forEach((field, i) => {
      const store = stores[i]!;
      const group = store && groups.find((other) => other.store === store && other.fields.length < MOST_JOINED);
      if (group) group.fields.push(field);
      else groups.push({ store, fields: [field] });
    });
    const joins = groups.map(({ store, fields }) => new Join(fields, !!store && store === classStore, this.compiler));
    return (this.layout = { irregular, count: irregular.size, version: transaction.version, joins }).joins;
  }
}

/** Fields of one type that are read in one query. */
export class Join {
  private readonly name: string;

  constructor(
    readonly fields: readonly ToOneField[],
    readonly isBesideClass: boolean,
    private readonly compiler: Compiler,
  ) {
    this.name = fields.map(labelOf).join();
  }

  private algebra(onlyMembers: boolean): Algebra {
    const { fields } = this;
    return this.compiler.remember(`join ${onlyMembers} ${this.name}`, (scope) => {
      const clause = new Clause(scope);
      if (onlyMembers) clause.member(fields[0]!.owner, SELF);
      return clause.algebra([SELF, ...fields.map((field, i) => clause.follow(field, SELF, `Value${i + 1}`))], true);
    });
  }

  /** A column for each field. An object has null in all of them unless it has just one value in each. */
  async read(transaction: ReadTransaction, objects: Parents, onlyMembers: boolean): Promise<(Term | null)[][]> {
    const { fields } = this;
    const empty = (): (Term | null)[][] => fields.map(() => new Array<Term | null>(objects.ids.length).fill(null));
    const columns = empty();
    for await (const batch of transaction.rows(this.algebra(onlyMembers), {
      keys: objects.keys(SELF),
      method: 'NATIVE',
    })) {
      const rows = columnOf(batch, SELF).map((id) => objects.rowOf(id!));
      for (const [i, field] of fields.entries()) {
        const [column, terms, scalar] = [columns[i]!, columnOf(batch, `Value${i + 1}`), scalarOf(field)];
        for (let at = 0; at < batch.size; at++) {
          // Several values multiply, so the join ends at the first sign of them.
          if (column[rows[at]!] !== null) return empty();
          column[rows[at]!] = comparable(scalar, terms[at]!);
        }
      }
    }
    return columns;
  }
}

function scalarOf(field: ToOneField): Scalar {
  return field.kind === 'link' ? ID : field.scalar;
}

/** The one store that has all the atoms of a predicate, or else "". */
function storeOf(predicate: Predicate, { roleContext, run }: ReadTransaction): string {
  const owners = run.sources.owners(predicate);
  return owners.length === 1 && !roleContext.derived.has(predicateKey(predicate)) ? owners[0]!.name : '';
}
