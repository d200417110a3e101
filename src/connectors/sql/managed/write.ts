import type { Tuples } from '../../../store/index.js';
import type { Entry } from './catalog.js';
import type { DraftDictionary } from './dictionary.js';
import { EMPTY_SKETCH, addToSketch } from './distinct-sketch.js';
import { columnName, layoutOf, tupleTexts } from './layout.js';
import { knownKeys, rowsAtOnce, type Access } from './read.js';

/** Inserts the atoms that are new. Returns the entry with its statistics brought up to date. */
export async function insertAtoms(access: Access<DraftDictionary>, entry: Entry, atoms: Tuples): Promise<Entry> {
  const { session, dialect, dictionary } = access;
  const { shape, fixed, keyedByTuple } = layoutOf(entry.id, entry.arity, entry.encoding);
  const step = rowsAtOnce(access, entry.arity);
  let { atomCount, sketches } = entry;
  for (let start = 0; start < atoms.size; start += step) {
    const ids: number[][] = [];
    for (const column of atoms.columns) ids.push(await dictionary.intern(session, column.slice(start, start + step)));
    if (keyedByTuple) ids.push(await dictionary.intern(session, tupleTexts(ids, Math.min(step, atoms.size - start))));
    atomCount += await session.run((bind) => {
      const { from, columns } = dialect.valueTable(ids, bind);
      const names = [...fixed.map(([name]) => name), ...ids.map((_, column) => columnName(column))];
      const values = [...fixed.map(([, value]) => value), ...columns];
      return dialect.insertNew(`${shape.name} (${names.join(', ')})`, `SELECT ${values.join(', ')} FROM ${from}`);
    });
    sketches = sketches.map((sketch, position) => addToSketch(sketch, ids[position]!));
  }
  return { ...entry, atomCount, sketches };
}

/** Deletes the atoms that are there. A sketch cannot forget, so it starts afresh only when no atom is left. */
export async function deleteAtoms(access: Access<DraftDictionary>, entry: Entry, atoms: Tuples): Promise<Entry> {
  const { session, dialect } = access;
  const layout = layoutOf(entry.id, entry.arity, entry.encoding);
  let { atomCount } = entry;
  for (let start = 0; start < atoms.size; start += rowsAtOnce(access, entry.arity)) {
    const { rows, ids } = await knownKeys(access, layout, atoms, start);
    if (!rows.length) continue;
    atomCount -= await session.run((bind) => {
      const { from, columns } = dialect.valueTable(ids, bind);
      const names = [...layout.fixed.map(([name]) => name), ...layout.orders[0]!.map(columnName)];
      const values = [...layout.fixed.map(([, value]) => String(value)), ...columns];
      return dialect.deleteMatching(layout.shape.name, names, values, from);
    });
  }
  return { ...entry, atomCount, sketches: atomCount ? entry.sketches : entry.sketches.map(() => EMPTY_SKETCH) };
}
