import { badInput } from '../../logic/index.js';

/** What a client sends for one operation. */
export interface OperationParams {
  readonly query?: string | null | undefined;
  /** In place of `query`: the id of a persisted document. */
  readonly documentId?: string | null | undefined;
  readonly operationName?: string | null | undefined;
  readonly variables?: Readonly<Record<string, unknown>> | null | undefined;
  readonly extensions?: Readonly<Record<string, unknown>> | null | undefined;
}

const KINDS: ReadonlyMap<string, 'text' | 'an object'> = new Map([
  ['query', 'text'],
  ['documentId', 'text'],
  ['operationName', 'text'],
  ['variables', 'an object'],
  ['extensions', 'an object'],
]);

/** What is wrong with parsed JSON as the parameters of an operation, if anything. */
export function faultOfParams(value: unknown): string | undefined {
  if (!isRecord(value)) return 'An operation is an object, as in { "query": "{ stores { name } }" }';
  for (const key in value) {
    const kind = KINDS.get(key);
    if (!kind) return `Unexpected parameter "${key.slice(0, 100)}" in the request`;
    const fits = value[key] === null || (kind === 'text' ? typeof value[key] === 'string' : isRecord(value[key]));
    if (!fits) return `"${key}" must be ${kind}`;
  }
  return undefined;
}

export function readParams(value: unknown): OperationParams {
  const fault = faultOfParams(value);
  if (fault) throw badInput(fault);
  return value as OperationParams;
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
