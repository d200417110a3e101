import { call, type Aggregate, type Algebra, type Variable } from '../../../logic/index.js';
import type { Scope } from './clause.js';
import { PARENT, SELF, VALUE } from '../schema/model.js';
import { isOwnId, pathAlgebra, pathText, type Path } from './paths.js';
import { comparableExpression } from '../schema/scalars.js';

/** `key` is the value that a group shares. */
export type Measure = 'key' | 'sum' | 'avg' | 'min' | 'max';

/** One number or value that is worked out for each group. */
export interface Figure {
  readonly measure: Measure;
  readonly path: Path;
}

export const COUNT: Variable = 'Count';

/** The column that holds a figure, given the text of its path. */
export function figureVariable(measure: Measure, path: string): Variable {
  return `?${measure}(${path})`;
}

export function variableOf({ measure, path }: Figure): Variable {
  return figureVariable(measure, pathText(path));
}

/** The column that counts the objects that have a value at the path. */
export function presentVariable(path: string): Variable {
  return `?present(${path})`;
}

/** The column that says whether some object has several values at the path. */
export function severalVariable(path: string): Variable {
  return `?several(${path})`;
}

/** A row of figures for each group of the members. `perParent` keeps the members of each PARENT apart. */
export function groupAlgebra(members: Algebra, figures: readonly Figure[], perParent: boolean, scope: Scope): Algebra {
  const aggregates: Aggregate[] = [{ variable: COUNT, operator: 'count' }];
  const keys = perParent ? [PARENT] : [];
  let input = members;
  for (const [text, path] of new Map(figures.map(({ path }) => [pathText(path), path]))) {
    const value = figureVariable('key', text);
    if (isOwnId(path)) {
      input = { kind: 'extend', input, variable: value, expression: SELF };
    } else {
      // Each object gives one value, its least, so that one with several is still counted once.
      const expression = comparableExpression(path.leaf.scalar, VALUE);
      const greatest = scope.variable('greatest');
      const ends: Aggregate[] = [
        { variable: value, operator: 'min', expression },
        { variable: greatest, operator: 'max', expression },
      ];
      const optional: Algebra = { kind: 'group', input: pathAlgebra(path, scope), keys: [SELF], aggregates: ends };
      input = { kind: 'optional', input, optional };
      aggregates.push({
        variable: severalVariable(text),
        operator: 'max',
        expression: call('different', value, greatest),
      });
    }
    aggregates.push({ variable: presentVariable(text), operator: 'count', expression: value });
  }
  for (const [variable, { measure, path }] of new Map(figures.map((figure) => [variableOf(figure), figure]))) {
    if (measure === 'key') keys.push(variable);
    else aggregates.push({ variable, operator: measure, expression: figureVariable('key', pathText(path)) });
  }
  return { kind: 'group', input, keys, aggregates };
}
