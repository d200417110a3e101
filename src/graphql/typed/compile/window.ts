import { badInput, limitExceeded } from '../../../logic/index.js';
import type { Input } from '../schema/model.js';
import { readCursor } from './cursor.js';
import { countIn, type List, type Start } from './lists.js';

/** The part of a list that a page's arguments ask for. With `last` or `before` it is read from the end. */
export function windowOf(list: List, args: Input, maxRows: number): Start & { readonly size: number } {
  const given = (...names: string[]): string | undefined => names.find((name) => (args[name] ?? null) !== null);
  const [forward, backward] = [given('first', 'after'), given('last', 'before')];
  if (forward && backward)
    throw badInput(`"${forward}" pages forwards and "${backward}" backwards. Give only one of them`);
  const offset = countIn(args, 'offset') ?? 0;
  if (offset > maxRows) throw limitExceeded('limits.maxRows', `"offset" is over ${maxRows}. Page on with a cursor`);
  const cursor = given('after', 'before');
  return {
    size: countIn(args, 'last') ?? list.first,
    after: cursor === undefined ? undefined : readCursor(list, args[cursor] as string, cursor),
    offset,
    isReversed: backward !== undefined,
  };
}
