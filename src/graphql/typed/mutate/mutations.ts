import type { GraphQLResolveInfo } from 'graphql';
import type { WriteTransaction } from '../../../knowledge/index.js';
import type { Term } from '../../../logic/index.js';
import { changing, type ChangingResolver } from '../../changing.js';
import type { RequestContext } from '../../context.js';
import type { Compiler } from '../compile/compiler.js';
import { ObjectPlan } from '../execute/objects.js';
import { planner } from '../execute/selection.js';
import type { ClassType, Input, Model } from '../schema/model.js';
import { Draft } from './draft.js';
import { storedFields } from './edits.js';
import { createObject, deleteObject, updateObject, upsertObject } from './objects.js';
import { mutationNames } from './type-defs.js';

/** The mutations of a type. Each is one change, or one part of an `@atomic` one. */
export function mutationResolvers(
  model: Model,
  type: ClassType,
  compiler: Compiler,
): Record<string, ChangingResolver<Input>> {
  if (type.readOnly) return {};
  const names = mutationNames(type, compiler.names);
  const objectPlan = planner((selected) => new ObjectPlan(type, selected, compiler));

  /** The reply is read after the change, from the context's new reading. */
  function reader(info: GraphQLResolveInfo): (subjects: Term[], context: RequestContext) => Promise<unknown[]> {
    const plan = objectPlan(info);
    return async (subjects, context) => plan.read(context, subjects);
  }

  function ofOne(edit: (draft: Draft, type: ClassType, args: Input) => Promise<Term>): ChangingResolver<Input> {
    return changing({
      edit: (transaction, args: Input) => edit(new Draft(transaction, compiler), type, args),
      replier(info): (subject: Term, context: RequestContext) => Promise<unknown> {
        const read = reader(info);
        return async (subject, context) => (await read([subject], context))[0];
      },
    });
  }

  const links = storedFields(type).filter((field) => field.kind === 'link' && (field.many || field.property.inverse));
  async function createAll(transaction: WriteTransaction, { objects }: Input): Promise<Term[]> {
    const subjects: Term[] = [];
    for (const set of objects as Input[]) {
      // Such a link may take its target from an object that was just created.
      if (subjects.length && links.some(({ name }) => set[name])) transaction.showEdits();
      subjects.push(await createObject(new Draft(transaction, compiler), type, { set }));
      await transaction.deadline.pause();
    }
    return subjects;
  }

  return {
    [names.create]: ofOne(createObject),
    [names.delete]: changing({
      edit: (transaction, args: Input) => deleteObject(new Draft(transaction, compiler), model, type, args),
    }),
    ...(storedFields(type).length > 0 && {
      [names.update]: ofOne(updateObject),
      [names.upsert]: ofOne(upsertObject),
      [names.createList]: changing({ edit: createAll, replier: reader }),
    }),
  };
}
