import { execute, locatedError, responsePathAsArray, type ExecutionArgs, type ExecutionResult } from 'graphql';
import type { Report, ReportStep } from '../query/index.js';
import { COMMITTED, changeAtomically, markCommitted } from './changing.js';
import type { Path, RequestContext } from './context.js';
import { requestError } from './errors.js';
import { withinMemory } from './reply.js';

/** Executes an operation once. A subscription gives its present result. The caller closes the context. */
export async function executeIn(context: RequestContext, args: ExecutionArgs): Promise<ExecutionResult> {
  const { schema, document, operationName } = args;
  const variableValues = withoutPrototypes(args.variableValues) as ExecutionArgs['variableValues'];
  // A replica that is behind would answer from what it has cached.
  const behind = await context.kb.federation.catchUp()?.catch((error: Error) => error);
  if (behind) return { data: null, errors: [locatedError(behind, undefined)] };
  const execution = { schema, document, variableValues, operationName, contextValue: context };
  const refusal = await changeAtomically(context, execution);
  if (refusal) return { data: null, errors: [refusal] };
  const result = await execute(execution);
  markCommitted(result.errors, context);
  if (!('data' in result)) return { errors: result.errors!.map(requestError) };
  for (const { path, value } of context.inserts) replaceAt(result, path, value);
  const { warnings } = context;
  const whole = warnings.length ? { ...result, extensions: { warnings } } : result;
  if (context.committed.size) Object.assign(whole, { [COMMITTED]: true });
  return context.isLive ? withinMemory(whole, context.kb.newBudget()) : whole;
}

/** graphql-js would take an inherited `constructor` or `toString` for the input field of that name. */
function withoutPrototypes(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withoutPrototypes);
  if (!value || Object.getPrototypeOf(value) !== Object.prototype) return value;
  const bare = Object.create(null) as Record<string, unknown>;
  for (const [key, inner] of Object.entries(value)) bare[key] = withoutPrototypes(inner);
  return bare;
}

/** Puts a value at a path of the result's data, unless an error has cut that branch off. Gives the value that was there. */
export function replaceAt({ data }: ExecutionResult, path: Path, value: unknown): unknown {
  type Branch = Record<string | number, unknown> | null | undefined;
  const parent = responsePathAsArray(path.prev).reduce((branch: Branch, key) => branch?.[key] as Branch, data);
  const old = parent?.[path.key];
  if (parent) parent[path.key] = value;
  return old;
}

/** Everything that a request ran, as one plan. */
export function planOf(reports: readonly Report[]): { steps: ReportStep[]; text: string } {
  const used = reports.filter(({ steps }) => steps.length);
  return { steps: used.flatMap(({ steps }) => steps), text: used.map(({ text }) => text).join('\n\n') };
}
