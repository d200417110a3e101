import type { Term } from '../../../logic/index.js';
import type { Column } from '../../../query/index.js';
import type { RequestContext } from '../../context.js';
import { planAggregate } from './aggregate.js';
import type { Compiler } from '../compile/compiler.js';
import { Level, type TypedObject } from './level.js';
import { itemOf, listingOf, readLists } from './listing.js';
import type { ClassType, LinkField, ScalarField } from '../schema/model.js';
import type { Parents } from './parents.js';
import { plainObjects, type Output } from './plain.js';
import type { Selected } from './selection.js';
import { ToOneReader, type Values } from './to-one.js';

/** Reads one field for all parents at once. `toOne` gives the values of the to-one fields, which are read together. */
type ColumnReader = (
  context: RequestContext,
  parents: Parents,
  toOne: (field: ScalarField | LinkField) => Promise<Column>,
) => Promise<readonly unknown[]>;

/** Reads what the document asks of the objects at one place: a level at a time, with sibling fields overlapping. */
export class ObjectPlan {
  readonly toOne: ToOneReader;
  private readonly outputs: readonly Output[];
  private readonly readers: readonly (readonly [string, ColumnReader])[];

  constructor(
    readonly type: ClassType,
    selected: Selected,
    compiler: Compiler,
  ) {
    const all = selected.fieldsWithTypename(type.name);
    this.outputs = all.map(({ key, name }) => ({ key, name, field: type.fields.get(name) }));
    this.readers = all
      .filter(({ name }) => name !== 'id' && name !== '__typename')
      .map((field) => [field.key, planField(type, field, compiler)]);
    const fields = this.outputs.flatMap(({ field }) => (field && field.kind !== 'id' && !field.many ? [field] : []));
    this.toOne = new ToOneReader(type, [...new Set(fields)], compiler);
  }

  /** The objects with these ids, which must be members. */
  async read(context: RequestContext, ids: readonly Term[]): Promise<TypedObject[]> {
    const level = new Level(this.type);
    const objects = ids.map((id) => level.object(id, 1));
    await this.fill(context, level);
    return objects;
  }

  async fill(context: RequestContext, level: Level, known?: Values): Promise<void> {
    if (!level.ids.length) return;
    context.spend(level.weigh(() => Math.max(1, this.outputs.length)));
    const toOne = this.toOne.reader(context.transaction, level, known);
    const columns = await Promise.all(this.readers.map(([, read]) => read(context, level, toOne)));
    this.readers.forEach(([key], i) => level.columns.set(key, columns[i]!));
    level.plain = plainObjects(level, this.outputs);
  }
}

function planField(type: ClassType, selected: Selected, compiler: Compiler): ColumnReader {
  const aggregated = compiler.names.of(type).aggregates.get(selected.name);
  if (aggregated) {
    const read = planAggregate(aggregated, selected, compiler);
    const { where } = selected.args();
    return (context, parents) => read(context, where, parents);
  }
  const field = type.fields.get(selected.name) as ScalarField | LinkField;
  const readTerms: ColumnReader = field.many
    ? planLists(field, selected, compiler)
    : (_, __, toOne): Promise<Column> => toOne(field);
  if (field.kind === 'scalar') return readTerms;
  // Planned when first reached, because fragments can describe far more than the data has.
  let below: ObjectPlan | undefined;
  return async (context, parents, toOne): Promise<unknown[]> => {
    const level = new Level(field.target);
    const column = ((await readTerms(context, parents, toOne)) as (Term | Term[] | null)[]).map((cell, row) => {
      const weight = parents.weights[row]!;
      return Array.isArray(cell) ? cell.map((id) => level.object(id, weight)) : cell && level.object(cell, weight);
    });
    if (level.ids.length) await (below ??= new ObjectPlan(field.target, selected, compiler)).fill(context, level);
    return column;
  };
}

function planLists(field: ScalarField | LinkField, selected: Selected, compiler: Compiler): ColumnReader {
  const listing = listingOf(field, selected.args(), compiler);
  return async (context: RequestContext, parents: Parents): Promise<Term[][]> => {
    const { lists } = await readLists(context.transaction, listing, { parents });
    if (field.kind === 'scalar') context.spend(parents.weigh((row) => lists[row]!.ranks.length));
    return lists.map((list) => list.ranks.map(itemOf));
  };
}
