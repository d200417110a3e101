import type { Term } from '../../logic/index.js';
import type { RequestContext } from '../context.js';
import { planAggregate } from './aggregate.js';
import type { Compiler } from './compiler.js';
import { itemOf, listingOf, readLists } from './listing.js';
import { PARENT, SELF, labelOf, type ClassType, type LinkField, type ScalarField } from './model.js';
import { Parents } from './parents.js';
import { ID } from './scalars.js';
import type { Selected } from './selection.js';
import { readSingleValues } from './single-values.js';

/** The objects at one place in the reply, with a column for each key that the document asks of them. */
export class Level extends Parents {
  readonly columns: Map<string, readonly unknown[]> = new Map();

  constructor(readonly type: ClassType) {
    super();
  }

  object(id: Term, weight: number): TypedObject {
    return { level: this, row: this.add(id, weight) };
  }
}

/** What GraphQL gets for an object. All below it has been read, so its resolvers only pick values. */
export interface TypedObject {
  readonly level: Level;
  readonly row: number;
}

/** Reads one field for all parents at once. */
export type ColumnReader = (context: RequestContext, parents: Parents) => Promise<readonly unknown[]>;

/** Reads what the document asks of the objects at one place: a level at a time, with sibling fields overlapping. */
export class ObjectPlan {
  private readonly width: number;
  private readonly readers: readonly (readonly [string, ColumnReader])[];

  constructor(
    readonly type: ClassType,
    selected: Selected,
    compiler: Compiler,
  ) {
    const fields = selected.fields(type.name);
    this.width = Math.max(1, fields.length);
    this.readers = fields
      .filter((field) => field.name !== 'id')
      .map((field) => [field.key, planField(type, field, compiler)]);
  }

  /** The objects with these ids, which must be members. */
  async read(context: RequestContext, ids: readonly Term[]): Promise<TypedObject[]> {
    const level = new Level(this.type);
    const objects = ids.map((id) => level.object(id, 1));
    await this.fill(context, level);
    return objects;
  }

  async fill(context: RequestContext, level: Level): Promise<void> {
    if (!level.ids.length) return;
    context.spend(level.weigh(() => this.width));
    const columns = await Promise.all(this.readers.map(([, read]) => read(context, level)));
    this.readers.forEach(([key], i) => level.columns.set(key, columns[i]!));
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
  const readTerms = field.many ? planLists(field, selected, compiler) : planSingles(field, compiler);
  if (field.kind === 'scalar') return readTerms;
  // Planned when first reached, because fragments can describe far more than the data has.
  let below: ObjectPlan | undefined;
  return async (context: RequestContext, parents: Parents): Promise<unknown[]> => {
    const level = new Level(field.target);
    const column = ((await readTerms(context, parents)) as (Term | Term[] | null)[]).map((cell, row) => {
      const weight = parents.weights[row]!;
      return Array.isArray(cell) ? cell.map((id) => level.object(id, weight)) : cell && level.object(cell, weight);
    });
    if (level.ids.length) await (below ??= new ObjectPlan(field.target, selected, compiler)).fill(context, level);
    return column;
  };
}

function planSingles(field: ScalarField | LinkField, compiler: Compiler): ColumnReader {
  const scalar = field.kind === 'link' ? ID : field.scalar;
  const query = { label: labelOf(field), algebra: compiler.members(field), object: PARENT, value: SELF, scalar };
  return (context, parents) => readSingleValues(context.reading, query, parents);
}

function planLists(field: ScalarField | LinkField, selected: Selected, compiler: Compiler): ColumnReader {
  const listing = listingOf(field, selected.args(), compiler);
  return async (context: RequestContext, parents: Parents): Promise<Term[][]> => {
    const { lists } = await readLists(context.reading, listing, parents);
    if (field.kind === 'scalar') context.spend(parents.weigh((row) => lists[row]!.ranks.length));
    return lists.map((list) => list.ranks.map(itemOf));
  };
}
