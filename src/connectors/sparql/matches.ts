import type { Term } from '../../logic/index.js';
import { MAX_BATCH, type Deadline, type Matches } from '../../store/index.js';
import type { Found } from './graph.js';
import { Seen } from './seen.js';

/** Solutions in batches. Two spellings of one value, which are two triples, are one atom. */
export async function* matchesOf(
  solutions: AsyncIterable<Found[]>,
  width: number,
  deadline: Deadline,
  wanted: number = MAX_BATCH,
): AsyncIterable<Matches> {
  const seen = new Seen();
  const empty = (): { columns: Term[][]; keyRows: number[] } => ({
    columns: Array.from({ length: width }, () => []),
    keyRows: [],
  });
  let batch = empty();
  let size = Math.max(1, Math.min(wanted, MAX_BATCH));
  for await (const found of solutions) {
    for (const { key, terms, cells } of found) {
      const row = terms.length === width ? terms : terms.slice(0, width);
      const hasOneSpelling = row === terms && cells.every((cell, column) => cell === row[column] && isPlain(cell));
      if (!hasOneSpelling && !seen.add(`${key}\n${row.join('\n')}`)) continue;
      row.forEach((term, column) => batch.columns[column]!.push(term));
      if (batch.keyRows.push(key) < size) continue;
      yield { ...batch, size };
      deadline.check();
      [batch, size] = [empty(), Math.min(8 * size, MAX_BATCH)];
    }
  }
  if (batch.keyRows.length) yield { ...batch, size: batch.keyRows.length };
}

/** An IRI, or text without escapes. */
function isPlain(cell: string): boolean {
  return cell[0] === '<' || (cell.endsWith('"') && !cell.includes('\\'));
}
