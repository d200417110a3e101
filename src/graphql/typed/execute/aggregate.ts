import { badInput, type Term, type Variable } from '../../../logic/index.js';
import { columnOf, isTimeZone, type Batch } from '../../../query/index.js';
import type { RequestContext } from '../../context.js';
import { rangeLabel, type Compiler } from '../compile/compiler.js';
import {
  COUNT,
  figureVariable,
  groupAlgebra,
  groupKey,
  isTotal,
  presentVariable,
  variableOf,
  type Figure,
  type Measure,
} from '../compile/figures.js';
import { firstOf, firstRows, tooManyRows } from '../compile/lists.js';
import { pathText, pathsIn, requireOneKey, type Path } from '../compile/paths.js';
import { PARENT, type ClassType, type Input, type LinkField } from '../schema/model.js';
import type { Parents } from './parents.js';
import { allRows } from './rows.js';
import type { Selected } from './selection.js';

const TYPE_OF = { key: 'Values', min: 'Values', max: 'Values', sum: 'Sums', avg: 'Averages' } as const;

/** The figures of one group: a row of the batch that holds them. */
export class Group {
  constructor(
    private readonly batch?: Batch,
    private readonly row: number = 0,
  ) {}

  get count(): number {
    return Number(this.term(COUNT));
  }

  term(variable: Variable): Term | null {
    return this.batch?.columns[this.batch.variables.indexOf(variable)]?.[this.row] ?? null;
  }

  /** Null if no object has a value, and undefined if the values cannot be added. */
  figure(measure: Measure, path: string): Term | null | undefined {
    const term = this.term(figureVariable(measure, path));
    if (!isTotal(measure)) return term;
    return Number(this.term(presentVariable(path))) ? (term ?? undefined) : null;
  }
}

export interface Summary {
  readonly whole: Group;
  /** By key in the reply. */
  readonly groups: ReadonlyMap<string, readonly Group[]>;
}

/** One grouping that the document asks for. */
interface Grouping {
  readonly figures: readonly Figure[];
  /** What groups are sorted by, ending in their keys. No figure stands for the count. */
  readonly sorts: readonly { readonly figure?: Figure; readonly descending: boolean }[];
  readonly first: number;
  /** The values that one group puts in the reply. */
  readonly width: number;
}

/** Plans the aggregate of a class, or of a list field for each parent. */
export function planAggregate(
  range: ClassType | LinkField,
  selected: Selected,
  compiler: Compiler,
): (context: RequestContext, where: unknown, parents?: Parents) => Promise<Summary[]> {
  const type = 'target' in range ? range.target : range;
  const fields = selected.fields(compiler.names.of(type).Aggregate);
  const own = fields.filter((field) => field.name !== 'groups');
  const figures = figuresIn(type, own, compiler);
  const whole = own.length ? { figures, sorts: [], first: 1, width: own.length + figures.length } : undefined;
  const grouped = fields.filter((field) => field.name === 'groups');
  const groupings = grouped.map((field) => groupingOf(type, field, compiler));
  return async (context: RequestContext, where: unknown, parents?: Parents): Promise<Summary[]> => {
    const [wholes, ...parts] = await Promise.all(
      [whole, ...groupings].map((each) => each && readGroups(context, range, where as Input, each, compiler, parents)),
    );
    return Array.from({ length: parents?.ids.length ?? 1 }, (_, row) => ({
      whole: wholes?.[row]![0] ?? new Group(),
      groups: new Map(grouped.map((field, i) => [field.key, parts[i]![row]!])),
    }));
  };
}

function figuresIn(type: ClassType, fields: readonly Selected[], compiler: Compiler): Figure[] {
  const below = (owner: ClassType, selected: Selected, measure: Measure, links: readonly LinkField[]): void => {
    for (const inner of selected.fields(compiler.names.of(owner)[TYPE_OF[measure]])) {
      const field = owner.fields.get(inner.name)!;
      scope.count(1);
      if (field.kind === 'link') below(field.target, inner, measure, [...links, field]);
      else figures.push({ measure, path: { links, leaf: field } });
    }
  };
  const figures: Figure[] = [];
  const scope = compiler.scope();
  for (const field of fields) if (field.name !== 'count') below(type, field, field.name as Measure, []);
  return figures;
}

function groupingOf(type: ClassType, selected: Selected, compiler: Compiler): Grouping {
  const args = selected.args();
  const keys = groupKeysOf(type, args);
  const fields = selected.fields(compiler.names.of(type).Group);
  const shown = figuresIn(type, fields, compiler);
  const sorts = ((args.orderBy as Input[] | null | undefined) ?? []).flatMap((entry) => groupSort(type, entry));
  compiler.scope().count(keys.length + sorts.length);
  const figures = [...keys, ...shown, ...sorts.flatMap((sort) => sort.figure ?? [])];
  const grouped = new Set(keys.map(variableOf));
  for (const figure of figures) {
    const { measure, path } = figure;
    if (measure === 'key' && !grouped.has(variableOf(figure)))
      throw badInput(`The key of a group has no "${pathText(path)}", because "by" does not name it`);
    if (TYPE_OF[measure] !== 'Values' && !path.leaf.scalar.totals)
      throw badInput(`${type.name}.${pathText(path)} is not a number, so it has no ${measure}`);
  }
  return {
    figures,
    sorts: [...sorts, ...keys.map((figure) => ({ figure, descending: false }))],
    first: firstOf(args),
    width: Math.max(1, fields.length + shown.length),
  };
}

function groupKeysOf(type: ClassType, { by, bucket, timeZone }: Input): Figure[] {
  const paths = (by as Input[])
    .flatMap((entry) => pathsIn(type, entry))
    .flatMap(([path, wanted]) => (wanted ? [path] : []));
  if (!paths.length) throw badInput('"by" names no field to group by');
  const zone = (timeZone as string | null | undefined) ?? 'UTC';
  if (!bucket && typeof timeZone === 'string') throw badInput('"timeZone" needs a "bucket"');
  if (!isTimeZone(zone))
    throw badInput(`"timeZone" is no time zone's name, such as Europe/Paris: ${zone.slice(0, 60)}`);
  const ofType = (...names: string[]): Path[] => paths.filter(({ leaf }) => names.includes(leaf.scalar.name));
  const dated = ofType('KbDate', 'KbDateTime');
  const bucketed = !bucket ? [] : dated.length ? dated : ofType('String');
  if (bucket && !bucketed.length) throw badInput('"bucket" needs a date, a time or text among the fields of "by"');
  return paths.map((path) => ({
    measure: 'key',
    path,
    ...(bucketed.includes(path) && { bucket: [bucket as string, zone] }),
  }));
}

function groupSort(type: ClassType, { count, ...measures }: Input): Grouping['sorts'] {
  const sorts = Object.entries(measures).flatMap(([measure, inner]) =>
    pathsIn(type, (inner as Input | null) ?? {}).map(([path, direction]: [Path, unknown]) => ({
      figure: { measure: measure as Measure, path },
      descending: direction === 'DESC',
    })),
  );
  requireOneKey([...(count ? ['count'] : []), ...sorts.map(({ figure }) => variableOf(figure).slice(1))]);
  return count ? [{ descending: count === 'DESC' }] : sorts;
}

/** The groups of each parent, or without parents of the whole class, in order. */
async function readGroups(
  context: RequestContext,
  range: ClassType | LinkField,
  where: Input | null | undefined,
  { figures, sorts, first, width }: Grouping,
  compiler: Compiler,
  parents?: Parents,
): Promise<Group[][]> {
  const { maxRows } = compiler.limits;
  const grouped = groupAlgebra(compiler.members(range, where), figures, parents !== undefined, compiler);
  const keys = sorts.map(({ figure, descending }) => groupKey(figure, descending));
  const algebra = keys.length ? firstRows(grouped, keys, first, parents && PARENT) : grouped;
  const rows = await allRows(context, algebra, { keys: parents?.keys(PARENT) }, () =>
    tooManyRows(rangeLabel(range), maxRows),
  );
  const lists = Array.from({ length: parents?.ids.length ?? 1 }, (): Group[] => []);
  columnOf(rows, PARENT).forEach((parent, row) => lists[parents?.rowOf(parent!) ?? 0]!.push(new Group(rows, row)));
  context.spend(width * (parents?.weigh((row) => lists[row]!.length) ?? rows.size));
  return lists;
}
