import DataLoader from 'dataloader';
import type { GraphQLFieldResolver, GraphQLResolveInfo } from 'graphql';
import { BeringError, type Term } from '../../../logic/index.js';
import type { RequestContext } from '../../context.js';
import type { Compiler } from '../compile/compiler.js';
import type { Measure } from '../compile/figures.js';
import { idOf } from '../schema/ids.js';
import { labelOf, type ClassType, type Field, type Input } from '../schema/model.js';
import type { Scalar } from '../schema/scalars.js';
import { summableFields, toOneFields } from '../schema/type-defs.js';
import { planAggregate, type Group, type Summary } from './aggregate.js';
import { planKeyLookup } from './key-lookup.js';
import type { TypedObject } from './level.js';
import { planLookup } from './lookup.js';
import { ObjectPlan } from './objects.js';
import { edgeKey, planPage, type Page } from './page.js';
import { present } from './plain.js';
import { Sharing, isAlone } from './request-coalescer.js';
import { planner } from './selection.js';

export type Resolver<Source = unknown> = GraphQLFieldResolver<Source, RequestContext, Input>;
/** The resolvers of one GraphQL type, whatever its source is. */
export type FieldResolvers = Record<string, Resolver<never>>;

/** A place among the figures of a group, such as `sum { album { … } }`. */
interface Figures {
  readonly group: Group;
  readonly measure: Measure;
  /** The links so far, each followed by a dot. */
  readonly path: string;
}

interface Edge {
  readonly cursor: string;
  readonly page: Page;
  readonly row: number;
}

/** The lookups, the list and the aggregate of a type. They do all the reading. */
export function queryResolvers(type: ClassType, compiler: Compiler): Record<string, Resolver> {
  const { lookup, list, aggregate, keyLookups } = compiler.names.of(type);
  const lookupPlan = planner((selected) => {
    const read = planLookup(new ObjectPlan(type, selected, compiler), compiler);
    return { read, coalescer: new Sharing(read) };
  });
  const pagePlan = planner((selected) => planPage(type, selected, compiler));
  const aggregatePlan = planner((selected) => planAggregate(type, selected, compiler));
  const byKey = [...keyLookups].map(([name, field]): [string, Resolver] => {
    const plan = planner((selected) => planKeyLookup(field, selected, compiler));
    return [
      name,
      async (_, args, context, info): Promise<unknown> =>
        present(await plan(info)(context, args[field.name]), context, info),
    ];
  });
  return {
    ...Object.fromEntries(byKey),
    [lookup]: async (_, { id }, context, info): Promise<unknown> => {
      const { read, coalescer } = lookupPlan(info);
      if (isAlone(info)) return present((await coalescer.read(context, [id as string]))[0]!, context, info);
      const loader = context.perReading(
        read,
        () => new DataLoader((ids: readonly string[]) => read(context, ids), { cache: false }),
      );
      return present(await loader.load(id as string), context, info);
    },
    [list]: (_, args, context, info) => pagePlan(info)(context, args),
    [aggregate]: async (_, { where }, context, info) => (await aggregatePlan(info)(context, where))[0],
  };
}

/** The resolvers of a type and of those generated for it. None waits for anything. */
export function typeResolvers(
  type: ClassType,
  { names }: Compiler,
  summable: ReadonlySet<ClassType>,
): Record<string, FieldResolvers> {
  const { Page, Edge, Aggregate, Group, Values, Sums, Averages, aggregates } = names.of(type);
  const measures: Measure[] = summable.has(type) ? ['sum', 'avg', 'min', 'max'] : ['min', 'max'];
  const each = (fields: Iterable<Field>, resolver: (field: Field) => Resolver<never>): FieldResolvers =>
    Object.fromEntries([...fields].map((field) => [field.name, resolver(field)]));
  const figures = <Source>(wanted: Measure[], groupOf: (source: Source) => Group): FieldResolvers =>
    Object.fromEntries(
      wanted.map((measure) => [measure, (source: Source): Figures => ({ group: groupOf(source), measure, path: '' })]),
    );
  const totals = each(summableFields(type, summable), figureResolver);
  return {
    [type.name]: {
      ...each(type.fields.values(), fieldResolver),
      ...Object.fromEntries([...aggregates.keys()].map((name) => [name, cellOf])),
    },
    [Page]: {
      nodes: (page: Page, _, context, info) => present(page.nodes!.get(info.path.key as string)!, context, info),
      edges: (page: Page): Edge[] => page.cursors!.map((cursor, row) => ({ cursor, page, row })),
    },
    [Edge]: {
      node: ({ page, row }: Edge, _, __, { path }) => page.nodes!.get(edgeKey(path.prev!.prev!.key, path.key))![row],
    },
    [Aggregate]: {
      ...figures(measures, (summary: Summary) => summary.whole),
      count: (summary: Summary) => summary.whole.count,
      groups: (summary: Summary, _, __, info) => summary.groups.get(info.path.key as string),
    },
    [Group]: figures(['key', ...measures], (group: Group) => group),
    [Values]: each(toOneFields(type), figureResolver),
    ...(summable.has(type) && { [Sums]: totals, [Averages]: totals }),
  };
}

function cellOf({ level, row }: TypedObject, _: unknown, __: unknown, info: GraphQLResolveInfo): unknown {
  return level.columns.get(info.path.key as string)![row];
}

function fieldResolver(field: Field): Resolver<TypedObject> {
  if (field.kind === 'id') return ({ level, row }) => idOf(level.ids[row]!);
  const subject = ({ level, row }: TypedObject): string => `${labelOf(field)} of ${level.ids[row]}`;
  return (object, args, context, info): unknown => {
    const cell = cellOf(object, args, context, info);
    if (cell === null)
      return field.required ? misfit(`${subject(object)} has no value, but the schema says "!"`) : null;
    if (field.kind === 'link') return cell;
    const { scalar } = field;
    const value = field.many ? undefined : scalar.read(cell as Term);
    if (!field.many) return value === undefined ? wrongType(subject(object), cell as Term, scalar) : value;
    return (cell as Term[]).map((term) => scalar.read(term) ?? wrongType(subject(object), term, scalar));
  };
}

function figureResolver(field: Field): Resolver<Figures> {
  if (field.kind === 'link') return (figures): Figures => ({ ...figures, path: `${figures.path}${field.name}.` });
  return ({ group, measure, path }): unknown => {
    const term = group.figure(measure, path + field.name);
    if (term === null) return null;
    if (term === undefined)
      return misfit(`${labelOf(field)} has a value that is not a number, so it has no ${measure}`);
    const scalar = measure === 'sum' || measure === 'avg' ? field.scalar.totals![measure] : field.scalar;
    const read = (measure !== 'key' && scalar.readSortKey) || scalar.read;
    return read(term) ?? wrongType(`The ${measure} of ${labelOf(field)}`, term, scalar);
  };
}

function wrongType(subject: string, term: Term, scalar: Scalar): BeringError {
  const shown = term.length > 100 ? `${term.slice(0, 100)}…` : term;
  return misfit(`${subject} is ${shown}, which does not fit the type ${scalar.name}. KbTerm and KbJSON fit any value.`);
}

/** The data breaks the schema. GraphQL takes a returned error as that value's alone, also inside a list. */
function misfit(message: string): BeringError {
  return new BeringError('CONSTRAINT_VIOLATED', message);
}
