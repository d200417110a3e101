import { counted } from '../logic/index.js';

/** One step of what ran, with its measured cost. */
export interface ReportStep {
  operation: string;
  readonly atoms: readonly string[];
  stores: readonly string[];
  estimatedRows: number | undefined;
  /** Round trips to stores. */
  calls: number;
  rows: number;
  milliseconds: number;
}

/** The measured plan. Steps that do the same work on the same atoms share one line. */
export class Report {
  private readonly byKey: Map<string, ReportStep> = new Map();

  get steps(): readonly ReportStep[] {
    return [...this.byKey.values()];
  }

  /** The line for this work, added the first time that it is asked for. A line without atoms or stores is a note. */
  step(
    operation: string,
    atoms: readonly string[] = [],
    stores: readonly string[] = [],
    estimatedRows?: number,
  ): ReportStep {
    const key = `${operation}\n${atoms.join('\n')}`;
    let step = this.byKey.get(key);
    if (!step)
      this.byKey.set(key, (step = { operation, atoms, stores, estimatedRows, calls: 0, rows: 0, milliseconds: 0 }));
    return step;
  }

  get text(): string {
    return this.steps.map((step, i) => `${i + 1}. ${stepText(step)}`).join('\n');
  }
}

function stepText({ operation, atoms, stores, estimatedRows, calls, rows, milliseconds }: ReportStep): string {
  const work = [operation, atoms.join(', '), stores.length ? `in ${stores.join(' + ')}` : ''].filter(Boolean).join(' ');
  if (!calls && !rows && !milliseconds) return work;
  const estimate = estimatedRows === undefined ? '' : ` (estimated ${Math.round(estimatedRows)})`;
  return `${work}: ${counted(rows, 'row')}${estimate}, ${counted(calls, 'call')}, ${milliseconds.toFixed(1)} ms`;
}
