import { columnOf, sliceRows } from '../../../query/index.js';
import type { RequestContext } from '../../context.js';
import type { Compiler } from '../compile/compiler.js';
import { listOf } from '../compile/lists.js';
import { SELF, labelOf, type ScalarField } from '../schema/model.js';
import { Level, type TypedObject } from './level.js';
import { ObjectPlan } from './objects.js';
import { allRows } from './rows.js';
import type { Selected } from './selection.js';

/** Plans finding the object that has a given value in a @unique field. */
export function planKeyLookup(
  field: ScalarField,
  selected: Selected,
  compiler: Compiler,
): (context: RequestContext, value: unknown) => Promise<TypedObject | null> {
  const type = field.owner;
  const plan = new ObjectPlan(type, selected, compiler);
  const [filter] = [...compiler.names.of(type).filters].find(([, each]) => each === field)!;
  return async (context: RequestContext, value: unknown): Promise<TypedObject | null> => {
    const list = listOf(type, { where: { [filter]: { eq: value } } }, compiler);
    const found = await allRows(context, plan.withFields(list.sorted(2)));
    if (!found.size) return null;
    if (found.size > 1)
      context.transaction.warnings.add(
        `${labelOf(field)} is @unique, but several objects have that value. The first is shown.`,
      );
    const level = new Level(type);
    const object = level.object(columnOf(found, SELF)[0]!, 1, 0);
    await plan.fill(context, level, sliceRows(found, 0, 1));
    return object;
  };
}
