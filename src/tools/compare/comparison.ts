import type { Method } from '../../query/index.js';
import type { Placement } from '../move/placement.js';
import { hasRun, type Cell } from './measure.js';
import { OPERATIONS, type Times } from './meter.js';

export const METHODS = ['AUTO', 'BACKTRACK', 'NATIVE', 'CSP'] as const satisfies readonly Method[];

export interface StoreResult {
  readonly label: string;
  /** Undefined for the placement in the config, and for a store that could not take the atoms. */
  readonly loadMs: number | undefined;
  readonly bytes: number | undefined;
  readonly failure: string | undefined;
  /** For each query, a cell for each of METHODS. Empty after a failure. */
  readonly cells: readonly (readonly Cell[])[];
}

export interface Advice {
  readonly placement: Placement;
  /** The moves as a user would write them. */
  readonly moves: readonly { predicate: string; atoms: number; from: string; to: string }[];
  /** The reason in a sentence, and then what else the user should know. */
  readonly remarks: readonly string[];
}

/** All that a comparison found. */
export interface Comparison {
  readonly atoms: number;
  readonly predicates: number;
  readonly runs: number;
  readonly queries: readonly { readonly name: string; readonly text: string }[];
  /** A line for each query that no store could answer. */
  readonly leftOut: readonly string[];
  /** The placement in the config comes first. */
  readonly stores: readonly StoreResult[];
  readonly advice: Advice;
}

/** The sums over all queries by one method. Undefined if one of them failed. */
export function totalsOf({ cells }: StoreResult, method: number = 0): (Times & { milliseconds: number }) | undefined {
  const column = cells.map((row) => row[method]);
  if (!column.length || !column.every(hasRun)) return undefined;
  const totals = { milliseconds: 0, enumerate: 0, check: 0, join: 0 };
  for (const cell of column) for (const key of ['milliseconds', ...OPERATIONS] as const) totals[key] += cell[key];
  return totals;
}

/** A line for each thing that went wrong, with the methods that failed alike put together. */
export function failuresOf({ stores, queries, leftOut }: Comparison): string[] {
  const failures = stores.flatMap(({ label, failure, cells }) => [
    ...(failure ? [`${label} could not take the atoms: ${failure}`] : []),
    ...cells.flatMap((row, query) => {
      const reasons = row.map((cell) => (hasRun(cell) ? undefined : cell.failure));
      return [...new Set(reasons)].flatMap((reason) => {
        const methods = METHODS.filter((_, i) => reasons[i] === reason).join(', ');
        return reason ? [`${queries[query]!.name} on ${label} (${methods}): ${reason}`] : [];
      });
    }),
  ]);
  return [...leftOut, ...failures];
}

export function duration(milliseconds: number | undefined): string {
  if (milliseconds === undefined) return '-';
  if (milliseconds >= 1000) return `${(milliseconds / 1000).toFixed(milliseconds < 9995 ? 2 : 1)} s`;
  return `${milliseconds.toFixed(milliseconds < 9.995 ? 2 : milliseconds < 99.95 ? 1 : 0)} ms`;
}

export function size(bytes: number | undefined): string {
  if (bytes === undefined) return '-';
  const [unit, name] = bytes >= 1e9 ? [1e9, 'GB'] : bytes >= 1e6 ? [1e6, 'MB'] : [1e3, 'kB'];
  return `${(bytes / unit).toFixed(1)} ${name}`;
}
