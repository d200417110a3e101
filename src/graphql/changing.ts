import {
  Kind,
  getArgumentValues,
  getOperationAST,
  getVariableValues,
  locatedError,
  type ExecutionArgs,
  type FieldNode,
  type FragmentDefinitionNode,
  type GraphQLError,
  type GraphQLResolveInfo,
  type OperationDefinitionNode,
} from 'graphql';
import { collectFields } from 'graphql/execution/collectFields.js';
import type { WriteTransaction } from '../knowledge/index.js';
import { badInput } from '../logic/index.js';
import type { RequestContext } from './context.js';

/** A mutation field that can be one part of a larger change. */
export interface ChangingField<Args, Result> {
  /** It may run more than once. */
  edit(transaction: WriteTransaction, args: Args, context: RequestContext): Promise<Result>;
  /** In place of `edit`, for a field that is a change of its own. */
  alone?(args: Args, context: RequestContext): Promise<Result>;
  /** Runs before the change. What it gives makes the field's value after it. By default that is the result. */
  replier?(info: GraphQLResolveInfo): (result: Result, context: RequestContext) => unknown;
}

type Resolver<Args> = (parent: unknown, args: Args, context: RequestContext, info: GraphQLResolveInfo) => unknown;

/** The entry for such a field among a module's resolvers. */
export interface ChangingResolver<Args> {
  readonly resolve: Resolver<Args>;
  readonly extensions: { readonly edit: ChangingField<Args, unknown>['edit'] };
}

export function changing<Args, Result>(field: ChangingField<Args, Result>): ChangingResolver<Args> {
  const resolve: Resolver<Args> = async (_, args, context, info): Promise<unknown> => {
    context.requireMutation(info.fieldName);
    const { committed } = context;
    const key = String(info.path.key);
    const reply = field.replier?.(info);
    if (!committed.has(key)) {
      const own = field.alone?.(args, context) ?? context.transact((edits) => field.edit(edits, args, context));
      committed.set(key, await own);
    }
    const result = committed.get(key) as Result;
    return reply ? reply(result, context) : result;
  };
  return { resolve, extensions: { edit: field.edit } };
}

/**
 * For a mutation under `@atomic`: makes all its fields as one change, each on top of those before it, so that their
 * resolvers have only to reply. Gives the error if it fails. For any other operation there is nothing to wait for.
 */
export function changeAtomically(
  context: RequestContext,
  args: ExecutionArgs,
): Promise<GraphQLError | undefined> | undefined {
  const operation = getOperationAST(args.document, args.operationName);
  const isAtomic = operation?.directives?.some(({ name }) => name.value === 'atomic');
  return isAtomic ? changeAll(context, operation!, args) : undefined;
}

async function changeAll(
  context: RequestContext,
  operation: OperationDefinitionNode,
  args: ExecutionArgs,
): Promise<GraphQLError | undefined> {
  const { schema, document } = args;
  const { coerced } = getVariableValues(schema, operation.variableDefinitions ?? [], args.variableValues ?? {});
  // Execution reports the variables, and runs no field.
  if (!coerced) return undefined;
  const fragments = document.definitions.filter(
    (node): node is FragmentDefinitionNode => node.kind === Kind.FRAGMENT_DEFINITION,
  );
  const mutation = schema.getMutationType()!;
  const byName = Object.fromEntries(fragments.map((node) => [node.name.value, node]));
  const selected = [...collectFields(schema, byName, coerced, mutation, operation.selectionSet)].filter(
    ([, [node]]) => node!.name.value !== '__typename',
  );
  let failing: [string, readonly FieldNode[]] | undefined;
  try {
    const steps = selected.map((step) => {
      const node = (failing = step)[1][0]!;
      const definition = mutation.getFields()[node.name.value]!;
      context.requireMutation(definition.name);
      const { edit } = definition.extensions as Partial<ChangingResolver<unknown>['extensions']>;
      if (!edit) throw badInput(`${definition.name} cannot be part of an @atomic mutation. Nothing was changed.`);
      return { step, edit, values: getArgumentValues(definition, node, coerced) };
    });
    failing = undefined;
    const results = await context.transact(async (transaction) => {
      const made = new Map<string, unknown>();
      for (const { step, edit, values } of steps) {
        failing = step;
        if (made.size) transaction.showEdits();
        made.set(step[0], await edit(transaction, values, context));
      }
      failing = undefined;
      return made;
    });
    for (const [key, result] of results) context.committed.set(key, result);
    return undefined;
  } catch (error) {
    return locatedError(error, failing?.[1], failing && [failing[0]]);
  }
}

/** Set on the result of an operation that has made a change. JSON leaves it out. */
export const COMMITTED = Symbol('committed');

/** Marks the errors that arose after their change was made, so that no client sends it again. */
export function markCommitted(errors: readonly GraphQLError[] | undefined, { committed }: RequestContext): void {
  for (const { path, extensions } of committed.size ? (errors ?? []) : [])
    if (!path || committed.has(String(path[0]))) extensions['committed'] = true;
}
