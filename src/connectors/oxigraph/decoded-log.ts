import { predicateKey, type Predicate } from '../../logic/index.js';
import type { Deadline } from '../../store/index.js';
import type { Change } from './changes.js';
import { DecodedTable } from './decoded-table.js';

export interface LoggedTable {
  readonly predicate: Predicate;
  atomCount: number;
  /** Undefined if it did not fit. */
  decoded: DecodedTable | undefined;
}

/**
 * What the log holds, as far as the read cache has room for it. This is read some twenty times faster than Oxigraph takes
 * the same atoms in, so it answers queries meanwhile, and then becomes the read cache.
 */
export async function decodeLog(
  changes: Iterable<Change>,
  maxBytes: number,
  pace: Deadline,
): Promise<Map<string, LoggedTable>> {
  const tables = new Map<string, LoggedTable>();
  let bytes = 0;
  for (const change of changes) {
    const { kind, predicate, size } = change;
    let table = tables.get(predicateKey(predicate));
    if (!table) {
      table = {
        predicate,
        atomCount: 0,
        decoded: predicate.arity && maxBytes ? new DecodedTable(predicate.arity) : undefined,
      };
      tables.set(predicateKey(predicate), table);
    }
    table.atomCount += kind === 'add' ? size : -size;
    const { decoded } = table;
    if (decoded) {
      bytes -= decoded.bytes;
      if (kind === 'add') decoded.add(change, true);
      if ((kind === 'add' || decoded.remove(change)) && bytes + decoded.bytes <= maxBytes) bytes += decoded.bytes;
      else table.decoded = undefined;
    }
    await pace.pause();
  }
  return tables;
}
