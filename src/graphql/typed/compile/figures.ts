import { call, textTerm, type Aggregate, type Algebra, type OrderKey, type Variable } from '../../../logic/index.js';
import { PARENT, SELF } from '../schema/model.js';
import { ID } from '../schema/scalars.js';
import type { Compiler } from './compiler.js';
import { isOwnId, pathText, type Path } from './paths.js';

/** `key` is the value that a group shares. */
export type Measure = 'key' | 'sum' | 'avg' | 'min' | 'max';

/** One number or value that is worked out for each group. */
export interface Figure {
  readonly measure: Measure;
  readonly path: Path;
  /** For a key: the unit and the time zone by whose starts the values are grouped. */
  readonly bucket?: readonly [unit: string, timeZone: string];
}

export const COUNT: Variable = 'Count';
const UNBOUND: Variable = '?#none';

/** The column that holds a figure, given the text of its path. */
export function figureVariable(measure: Measure, path: string): Variable {
  return `?${measure}(${path})`;
}

export function variableOf({ measure, path }: Figure): Variable {
  return figureVariable(measure, pathText(path));
}

/** The column that counts the objects that have a value at the path, beside a sum or an average of it. */
export function presentVariable(path: string): Variable {
  return `?present(${path})`;
}

export function isTotal(measure: Measure): boolean {
  return measure === 'sum' || measure === 'avg';
}

/** A row of figures for each group of the members. `perParent` keeps the members of each PARENT apart. */
export function groupAlgebra(
  members: Algebra,
  figures: readonly Figure[],
  perParent: boolean,
  compiler: Compiler,
): Algebra {
  const buckets = new Map(figures.flatMap((figure) => (figure.bucket ? [[pathText(figure.path), figure.bucket]] : [])));
  const valueAt = (path: Path): Variable =>
    buckets.has(pathText(path)) ? `?value(${pathText(path)})` : figureVariable('key', pathText(path));
  const paths = [...new Map(figures.map(({ path }) => [valueAt(path), path]))];
  // Each object gives one value, its least, so that one with several is still counted once.
  const fields = paths.flatMap(([variable, path]) => (isOwnId(path) ? [] : compiler.field(path, SELF, variable)));
  let input: Algebra = fields.length ? { kind: 'lookup', input: members, subject: SELF, fields } : members;
  for (const [variable, path] of paths) {
    if (isOwnId(path)) input = { kind: 'extend', input, variable, expression: SELF };
    const bucket = buckets.get(pathText(path))?.map(textTerm);
    if (bucket)
      input = {
        kind: 'extend',
        input,
        variable: variableOf({ measure: 'key', path }),
        expression: call('bucket', variable, ...bucket),
      };
  }
  const keys = perParent ? [PARENT] : [];
  const aggregates = new Map<Variable, Aggregate>([[COUNT, { variable: COUNT, operator: 'count' }]]);
  for (const [variable, { measure, path }] of new Map(figures.map((figure) => [variableOf(figure), figure]))) {
    const [expression, present] = [valueAt(path), presentVariable(pathText(path))];
    const ranked = path.leaf.scalar.sortKey?.(expression) ?? expression;
    if (measure === 'key') keys.push(variable);
    else aggregates.set(variable, { variable, operator: measure, expression: ranked });
    if (isTotal(measure)) aggregates.set(present, { variable: present, operator: 'count', expression });
  }
  return { kind: 'group', input, keys, aggregates: [...aggregates.values()] };
}

/** No figure stands for the count. A total of no values sorts as none. */
export function groupKey(figure: Figure | undefined, descending: boolean): OrderKey {
  if (!figure) return { expression: COUNT, descending };
  const [variable, present] = [variableOf(figure), presentVariable(pathText(figure.path))];
  const expression = isTotal(figure.measure) ? call('if', call('>', present, '0'), variable, UNBOUND) : variable;
  const rank = figure.measure === 'key' ? figure.path.leaf.scalar.sortKey?.(variable) : undefined;
  return { expression: rank ?? expression, descending, asId: figure.path.leaf.scalar === ID };
}
