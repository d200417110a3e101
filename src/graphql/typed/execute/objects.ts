import { givenKeys, type Algebra, type LookupField, type Term, type Variable } from '../../../logic/index.js';
import { columnOf, takeRows, type Batch } from '../../../query/index.js';
import { gather } from '../../../store/index.js';
import type { RequestContext } from '../../context.js';
import type { Compiler } from '../compile/compiler.js';
import { listOf, tooManyRows } from '../compile/lists.js';
import { PARENT, SELF, type ClassType, type LinkField, type ScalarField } from '../schema/model.js';
import { planAggregate } from './aggregate.js';
import { Level, type TypedObject } from './level.js';
import { plainObjects, type Output } from './plain.js';
import { allRows } from './rows.js';
import type { Selected } from './selection.js';

/** Reads one field for all the objects of a level at once. `rows` has their to-one values, a row for each. */
type ColumnReader = (
  context: RequestContext,
  level: Level,
  rows: Batch,
) => Promise<readonly unknown[]> | readonly unknown[];

/** The to-one fields that one query reads, by their subject and their variable. */
class Lookups extends Map<Variable, Map<Variable, LookupField>> {
  /** Fragments can describe far more than the data has, so further links are planned and read when they are reached. */
  linksLeft: number = 8;
}

/** Reads what the document asks of the objects at one place: a level at a time, with sibling fields overlapping. */
export class ObjectPlan {
  private readonly outputs: readonly Output[];
  private readonly readers: readonly (readonly [string, ColumnReader])[];
  private fields: readonly (readonly [Variable, LookupField[]])[] | undefined;
  private ofGiven: Algebra | undefined;

  constructor(
    readonly type: ClassType,
    selected: Selected,
    private readonly compiler: Compiler,
    private readonly subject: Variable = SELF,
    private readonly lookups: Lookups = new Lookups(),
  ) {
    const all = selected.fieldsWithTypename(type.name);
    this.outputs = all.map(({ key, name }) => ({ key, name, field: type.fields.get(name) }));
    this.readers = all
      .filter(({ name }) => name !== 'id' && name !== '__typename')
      .map((field) => [field.key, this.planField(field)]);
  }

  /** The rows of a query for SELF, with the to-one fields of those objects and of the objects that these link to. */
  withFields(input: Algebra): Algebra {
    this.fields ??= [...this.lookups].map(([subject, fields]) => [subject, [...fields.values()]]);
    return this.fields.reduce(
      (rows, [subject, fields]): Algebra => ({ kind: 'lookup', input: rows, subject, fields }),
      input,
    );
  }

  /** The objects with these ids, which must be members. */
  async read(context: RequestContext, ids: readonly Term[]): Promise<TypedObject[]> {
    const level = new Level(this.type);
    const objects = ids.map((id) => level.object(id, 1));
    await this.complete(context, level);
    return objects;
  }

  /** `rows` come from `withFields`, and the level knows which row each of its objects came from. */
  async fill(context: RequestContext, level: Level, rows: Batch): Promise<void> {
    if (!level.ids.length) return;
    context.spend(level.weigh(() => Math.max(1, this.outputs.length)));
    const own =
      level.sources.length === rows.size && level.sources.every((row, i) => row === i)
        ? rows
        : takeRows(rows, level.sources);
    const columns = await Promise.all(this.readers.map(([, read]) => read(context, level, own)));
    this.readers.forEach(([key], i) => level.columns.set(key, columns[i]!));
    level.plain = plainObjects(level, this.outputs);
  }

  /** For a level whose objects came without their fields. */
  private async complete(context: RequestContext, level: Level): Promise<void> {
    const keys = level.keys(SELF);
    const rows = this.lookups.size
      ? await allRows(context, (this.ofGiven ??= this.withFields(givenKeys(SELF))), { keys })
      : keys;
    columnOf(rows, SELF).forEach((id, row) => (level.sources[level.rowOf(id!)] = row));
    await this.fill(context, level, rows);
  }

  private planField(selected: Selected): ColumnReader {
    const { type, compiler, subject, lookups } = this;
    const aggregated = compiler.names.of(type).aggregates.get(selected.name);
    if (aggregated) {
      const read = planAggregate(aggregated, selected, compiler);
      const { where } = selected.args();
      return (context, level) => read(context, where, level);
    }
    const field = type.fields.get(selected.name) as ScalarField | LinkField;
    if (field.many) return planList(field, selected, compiler);
    const isInline = field.kind === 'link' && lookups.linksLeft-- > 0;
    const variable = `?${subject.replace('?', '')}.${isInline ? `${selected.key}:` : ''}${field.name}`;
    const path = field.kind === 'link' ? compiler.idOf(field) : { links: [], leaf: field };
    lookups.set(subject, (lookups.get(subject) ?? new Map()).set(variable, compiler.field(path, subject, variable)));
    if (field.kind === 'scalar') return (_, __, rows) => columnOf(rows, variable);
    let below = isInline ? new ObjectPlan(field.target, selected, compiler, variable, lookups) : undefined;
    return async (context, parents, rows): Promise<unknown[]> => {
      const level = new Level(field.target);
      const column = columnOf(rows, variable).map((id, row) => id && level.object(id, parents.weights[row]!, row));
      if (isInline) await below!.fill(context, level, rows);
      else if (level.ids.length)
        await (below ??= new ObjectPlan(field.target, selected, compiler)).complete(context, level);
      return column;
    };
  }
}

function planList(field: ScalarField | LinkField, selected: Selected, compiler: Compiler): ColumnReader {
  const list = listOf(field, selected.args(), compiler);
  const { maxRows } = compiler.limits;
  let planned: { below: ObjectPlan | undefined; algebra: Algebra } | undefined;
  const plan = (): NonNullable<typeof planned> => {
    const below = field.kind === 'link' ? new ObjectPlan(field.target, selected, compiler) : undefined;
    const sorted = list.sorted(list.first);
    return { below, algebra: below?.withFields(sorted) ?? sorted };
  };
  return async (context: RequestContext, parents: Level): Promise<unknown[][]> => {
    const { below, algebra } = (planned ??= plan());
    const rows = await allRows(context, algebra, { keys: parents.keys(PARENT) }, () =>
      tooManyRows(list.label, maxRows),
    );
    const owners = columnOf(rows, PARENT).map((parent) => parents.rowOf(parent!));
    const [items, weights] = [columnOf(rows, SELF) as Term[], gather(parents.weights, owners)];
    const level = below && new Level(below.type);
    const lists = parents.ids.map((): unknown[] => []);
    items.forEach((item, row) => lists[owners[row]!]!.push(level ? level.object(item, weights[row]!, row) : item));
    if (level) await below.fill(context, level, rows);
    else context.spend(weights.reduce((sum, weight) => sum + weight, 0));
    return lists;
  };
}
