import { counted } from '../logic/index.js';
import type { StatementListener } from '../store/index.js';

/** A step shows this many of its statements, which mostly differ only in the number of their values. */
const SHOWN_STATEMENTS = 3;

/** One step of what ran, with its measured cost. */
export class ReportStep {
  /** Round trips to stores. */
  calls: number = 0;
  rows: number = 0;
  milliseconds: number = 0;
  readonly #statements: (() => string)[] = [];
  #noted: { readonly notes?: readonly string[] | undefined } | undefined;

  constructor(
    public operation: string,
    readonly atoms: readonly string[],
    public stores: readonly string[],
    public estimatedRows: number | undefined,
  ) {}

  /** The native statements that it sent, with marks in place of their values. */
  get statement(): string | null {
    return [...new Set(this.#statements.map((text) => text()))].join(';\n') || null;
  }

  /** What its store had to say, such as an index that would help. */
  get notes(): readonly string[] {
    return this.#noted?.notes ?? [];
  }

  get onStatement(): StatementListener {
    return (text) => void (this.#statements.length < SHOWN_STATEMENTS && this.#statements.push(text));
  }

  takeNotesOf(source: { readonly notes?: readonly string[] | undefined }): void {
    this.#noted = source;
  }

  toJSON(): object {
    return { ...this, statement: this.statement, notes: this.notes };
  }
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
    if (!step) this.byKey.set(key, (step = new ReportStep(operation, atoms, stores, estimatedRows)));
    return step;
  }

  get text(): string {
    return this.steps
      .map((step, i) =>
        [`${i + 1}. ${stepText(step)}`, ...(step.statement?.split('\n') ?? []), ...step.notes].join('\n     '),
      )
      .join('\n');
  }
}

function stepText({ operation, atoms, stores, estimatedRows, calls, rows, milliseconds }: ReportStep): string {
  const work = [operation, atoms.join(', '), stores.length ? `in ${stores.join(' + ')}` : ''].filter(Boolean).join(' ');
  if (!calls && !rows && !milliseconds) return work;
  const estimate = estimatedRows === undefined ? '' : ` (estimated ${Math.round(estimatedRows)})`;
  return `${work}: ${counted(rows, 'row')}${estimate}, ${counted(calls, 'call')}, ${milliseconds.toFixed(1)} ms`;
}
