import type { Predicate, Term } from '../../logic/index.js';
import { NO_KEYS, type AtomBatch, type Deadline, type Reader } from '../../store/index.js';

/** What a write takes when its store names no size of its own. */
export const WRITE_ATOMS = 50_000;
const MAX_CHARACTERS = 32 * 1024 * 1024;

/** All that one store holds of a predicate, in batches of about `atoms` atoms. */
export async function* storedAtoms(
  reader: Reader,
  predicate: Predicate,
  atoms: number,
  deadline: Deadline,
): AsyncIterable<AtomBatch> {
  if (!predicate.arity) {
    const only = { predicate, ...NO_KEYS };
    if ((await reader.check(only, deadline))[0]) yield only;
    return;
  }
  let parts: (readonly (readonly Term[])[])[] = [];
  let size = 0;
  let characters = 0;
  const take = (): AtomBatch => {
    const columns = parts[0]!.map((_, position) => parts.flatMap((part) => part[position]!));
    const batch = { predicate, size, columns };
    [parts, size, characters] = [[], 0, 0];
    return batch;
  };
  for await (const matches of reader.enumerate({ predicate, bound: [], keys: NO_KEYS }, deadline)) {
    parts.push(matches.columns);
    size += matches.size;
    for (const column of matches.columns) for (const term of column) characters += term.length;
    if (size >= atoms || characters >= MAX_CHARACTERS) yield take();
  }
  if (size) yield take();
}
