import { randomUUID } from 'node:crypto';
import type { GraphQLResolveInfo } from 'graphql';
import { badInput, makeAtom, type Term } from '../../../logic/index.js';
import type { RequestContext } from '../../context.js';
import type { Compiler } from '../compile/compiler.js';
import { Draft } from './draft.js';
import { editObject, removeObject, requireValues } from './edits.js';
import { newTerm } from '../schema/ids.js';
import type { TypedObject } from '../execute/level.js';
import { relationsOf, type ClassType, type Input, type Model } from '../schema/model.js';
import { ObjectPlan } from '../execute/objects.js';
import type { Resolver } from '../execute/resolvers.js';
import { planner } from '../execute/selection.js';

/** Create, update and delete for a type. Each is one change, made whole or not at all. */
export function mutationResolvers(model: Model, type: ClassType, compiler: Compiler): Record<string, Resolver> {
  const { create, update, delete: remove } = compiler.names.of(type);
  const objectPlan = planner((selected) => new ObjectPlan(type, selected, compiler));

  async function change<T>(context: RequestContext, edit: (draft: Draft) => Promise<T>): Promise<T> {
    let result: T | undefined;
    await context.change(async (transaction) => {
      const draft = new Draft(transaction, compiler);
      result = await edit(draft);
      return draft.change();
    });
    return result as T;
  }

  /** The reply is read after the change, from the context's new reading. */
  function replying(edit: (draft: Draft, args: Input) => Promise<Term>): Resolver {
    return async (_, args: Input, context: RequestContext, info: GraphQLResolveInfo): Promise<TypedObject> => {
      const plan = objectPlan(info);
      const subject = await change(context, (draft) => edit(draft, args));
      return (await plan.read(context, [subject]))[0]!;
    };
  }

  const resolvers: Record<string, Resolver> = {
    [create]: replying(async (draft, args) => {
      const id = (args.id as string | null | undefined) ?? `urn:uuid:${randomUUID()}`;
      if (!id) throw badInput('An id cannot be empty. Leave it out to have one made up.');
      const [existing] = await draft.members(type, [id]);
      if (existing !== undefined) throw badInput(`The ${type.name} with the id "${id}" exists already`);
      requireValues(type, (args.set as Input | null | undefined) ?? {});
      const subject = newTerm(id);
      draft.add(makeAtom(type.predicate, [subject]));
      await editObject(draft, type, subject, args);
      return subject;
    }),
    [remove]: (_, { id }, context) =>
      change(context, async (draft) => {
        const [subject] = await draft.members(type, [id as string]);
        if (subject !== undefined) await removeObject(draft, model, type, subject);
        return subject !== undefined;
      }),
  };
  if (relationsOf(type).some((field) => field.property))
    resolvers[update] = replying(async (draft, args) => {
      const [subject] = await draft.members(type, [args.id as string]);
      if (subject === undefined) throw badInput(`No ${type.name} has the id "${args.id}"`);
      await editObject(draft, type, subject, args);
      return subject;
    });
  return resolvers;
}
