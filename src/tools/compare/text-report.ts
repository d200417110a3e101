import { counted } from '../../logic/counted.js';
import { tableText } from '../../formats/table/aligned-text.js';
import { METHODS, duration, failuresOf, size, totalsOf, type Comparison } from './comparison.js';
import { hasRun } from './measure.js';

export function introduction({ atoms, predicates, queries, runs }: Comparison): string {
  const asked = queries.length === 1 ? '1 query' : `${queries.length} queries`;
  return `${counted(atoms, 'atom')} of ${counted(predicates, 'predicate')}, and ${asked}. Each time is the best of up to ${counted(runs, 'warm run')}.`;
}

export function textReport(comparison: Comparison): string {
  const { queries, stores, advice } = comparison;
  const byQuery = queries.flatMap(({ name }, query) =>
    stores
      .filter(({ failure }) => !failure)
      .map(({ label, cells }, i) => {
        const row = cells[query]!;
        const times = row.map((cell) => (hasRun(cell) ? duration(cell.milliseconds) : 'failed'));
        return [i ? '' : name, label, row.find(hasRun)?.answers.toLocaleString('en') ?? '-', ...times];
      }),
  );
  const byStore = stores.map((store) => {
    const totals = totalsOf(store);
    const parts = [totals?.enumerate, totals?.check, totals?.join].map(duration);
    const all = totals ? duration(totals.milliseconds) : 'failed';
    return [store.label, duration(store.loadMs), size(store.bytes), all, ...parts];
  });
  const moves = advice.moves.map(({ predicate, atoms, from, to }) => [predicate, atoms.toLocaleString('en'), from, to]);
  const lines = (texts: readonly string[]): string => texts.map((text) => `${text}\n`).join('');
  return [
    lines([introduction(comparison)]),
    tableText(['query', 'store', 'answers', ...METHODS], byQuery),
    tableText(['store', 'load', 'on disk', 'all queries', 'in enumerate', 'in check', 'in native joins'], byStore),
    lines(failuresOf(comparison)),
    moves.length ? `Recommended:\n${tableText(['predicate', 'atoms', 'from', 'to'], moves)}` : '',
    lines([...advice.remarks, ...(moves.length ? ['To apply it: bering move --recommended'] : [])]),
  ]
    .filter(Boolean)
    .join('\n');
}
