import { constants } from 'node:buffer';
import { locatedError, type ExecutionResult } from 'graphql';
import { limitExceeded } from '../logic/index.js';
import type { MemoryBudget } from '../query/index.js';
import type { Deadline } from '../store/index.js';
import { COMMITTED } from './changing.js';
import { formatErrors, presentErrors } from './errors.js';

// A result can repeat a long text many times at no cost until it is written out, so it is measured before that.

/** Written in about a millisecond. A reply this small always goes out, also while others hold all the memory. */
const PIECE_CHARACTERS = 256 * 1024;

export interface Reply extends ExecutionResult {
  /** Yoga calls it in place of JSON.stringify, and takes the bytes as they are. */
  stringify?(shown: ExecutionResult): Buffer;
}

/** Writes large data out in pieces, off the heap, and lets other requests run between them. */
export async function prepareReply(result: ExecutionResult, deadline: Deadline, memory: MemoryBudget): Promise<Reply> {
  if (lengthOf(result.data, PIECE_CHARACTERS) <= PIECE_CHARACTERS) return result;
  const pieces = [Buffer.from('{"data":')];
  try {
    for (const text of jsonPieces(result.data)) {
      // Once as a piece, and once in the whole.
      memory.charge(2 * text.length);
      pieces.push(Buffer.from(text));
      await deadline.pause();
    }
  } catch (error) {
    const failed = failure(error);
    if (COMMITTED in result) failed.errors![0]!.extensions['committed'] = true;
    return failed;
  }
  const stringify = ({ errors, extensions }: ExecutionResult): Buffer => {
    const rest = JSON.stringify({ errors, extensions }).slice(1);
    return Buffer.concat([...pieces, Buffer.from(rest === '}' ? rest : `,${rest}`)]);
  };
  return { ...result, data: {}, stringify };
}

/** The reply as JSON, with its errors as a client sees them. */
export function serialise(
  { stringify, errors, ...rest }: Reply,
  call: Parameters<typeof presentErrors>[1],
): string | Buffer {
  const shown = { errors: errors && formatErrors(presentErrors(errors, call)), ...rest } as ExecutionResult;
  return stringify ? stringify(shown) : JSON.stringify(shown);
}

/** For a result that is written out in one piece: itself, or an error if there is no room for that. */
export function withinMemory(result: ExecutionResult, memory: MemoryBudget): ExecutionResult {
  const most = Math.max(PIECE_CHARACTERS, Math.floor(Math.min(memory.available, constants.MAX_STRING_LENGTH) / 2));
  if (lengthOf(result.data, most) <= most) return result;
  return failure(limitExceeded('limits.maxMemoryMb', `The result has more than ${most} characters`));
}

function failure(error: unknown): ExecutionResult {
  return { data: null, errors: [locatedError(error, undefined)] };
}

/** About the length of the value's JSON. It stops counting past `most`. */
function lengthOf(value: unknown, most: number): number {
  if (typeof value === 'string') return value.length + 3;
  let length = 4;
  if (Array.isArray(value))
    for (let i = 0; i < value.length && length <= most; i++) length += lengthOf(value[i], most - length);
  else if (typeof value === 'object')
    for (const key in value) {
      if (length > most) break;
      length += key.length + lengthOf((value as Record<string, unknown>)[key], most - length);
    }
  return length;
}

function* jsonPieces(value: unknown): Iterable<string> {
  if (typeof value !== 'object' || lengthOf(value, PIECE_CHARACTERS) <= PIECE_CHARACTERS) yield JSON.stringify(value);
  else if (Array.isArray(value)) yield* listPieces(value);
  else {
    let opening = '{';
    for (const [key, inner] of Object.entries(value!)) {
      if (inner === undefined) continue;
      yield `${opening}${JSON.stringify(key)}:`;
      yield* jsonPieces(inner);
      opening = ',';
    }
    yield '}';
  }
}

function* listPieces(items: readonly unknown[]): Iterable<string> {
  for (let start = 0, end = 0; start < items.length; start = end) {
    yield start ? ',' : '[';
    for (let room = PIECE_CHARACTERS; end < items.length && (room -= lengthOf(items[end], room)) >= 0;) end++;
    if (end > start) yield JSON.stringify(items.slice(start, end)).slice(1, -1);
    else yield* jsonPieces(items[end++]);
  }
  yield ']';
}
