import { atomText, variablesOf, type Variable } from '../../logic/index.js';
import type { Batch } from '../batch.js';
import { observationKey, probeCost, scanCost, type AtomPlan } from '../planner/index.js';
import { storeNames } from '../relation.js';
import type { ReportStep } from '../report.js';
import { AtomReader, UNKEYED } from './atom-reader.js';
import type { Step } from './backtrack.js';
import { HashTable } from './hash-table.js';
import { Probe } from './probe.js';
import type { StepContext } from './step-context.js';

/** The share of a scan's cost that may be spent on probes before scanning after all. */
const PATIENCE: Readonly<Record<AtomPlan['scan'], number>> = { unlikely: 1, likely: 0.15, sure: 0 };
/** An estimate that is off by this factor is reported to the planner. */
const SURPRISE = 5;
const HASHED = ' (read once, hashed)';

/** Extends partial answers by one atom: by probing its owners, or from one scan once probing has proved dearer. */
export class AtomStep implements Step {
  readonly line: ReportStep;
  private readonly reader: AtomReader;
  private readonly keyVariables: readonly Variable[];
  private readonly found: readonly Variable[];
  private readonly carried: readonly Variable[];
  private table: Promise<HashTable | undefined> | undefined;
  private spent: number = 0;
  private rowsIn: number = 0;
  private rowsOut: number = 0;

  constructor(
    private readonly plan: AtomPlan,
    private readonly context: StepContext,
  ) {
    const { incoming, needed, conditions, run } = context;
    const variables = variablesOf([plan.atom]);
    this.reader = new AtomReader(plan.atom, conditions, run);
    this.keyVariables = variables.filter((variable) => incoming.includes(variable));
    this.found = variables.filter((variable) => !incoming.includes(variable) && needed.has(variable));
    this.carried = incoming.filter((variable) => needed.has(variable));
    const operation = this.keyVariables.length === variables.length ? 'check' : 'enumerate';
    this.line = run.report.step(operation, [atomText(plan.atom)], storeNames(this.reader.readers), plan.estimatedRows);
  }

  /** Starts a scan that is sure to be needed, so that its store works while the earlier steps run. */
  start(): void {
    // The step meets any failure when it awaits the table.
    if (this.plan.scan === 'sure' && !this.context.mayStopEarly) this.scan().catch(() => undefined);
  }

  async *extend(partial: Batch, wanted: number | undefined): AsyncIterable<Batch> {
    this.rowsIn += partial.size;
    let table = this.table && (await this.table);
    let batches: AsyncIterable<Batch> | Iterable<Batch> | undefined;
    if (!table) {
      const probe = new Probe(partial, this.keyVariables);
      if (!this.table && this.scanIsDue(probe.keyCount)) table = await this.scan();
      const enough = this.found.length ? wanted : this.keyVariables.length ? undefined : 1;
      if (!table)
        batches = probe.extend(
          this.reader.read(this.keyVariables, probe, this.found, this.line, enough),
          this.found,
          this.carried,
        );
    }
    for await (const batch of batches ?? table!.extend(partial, this.carried)) {
      this.rowsOut += batch.size;
      yield batch;
    }
  }

  /** The rows per key that this step really found, if its bid was far off. */
  surprise(): [string, number] | undefined {
    const partlyRead = !this.found.length && this.keyVariables.length < variablesOf([this.plan.atom]).length;
    if (!this.rowsIn || partlyRead) return undefined;
    const expected = this.rowsIn * this.plan.rowsPerKey;
    const ratio = (this.rowsOut + 10) / (expected + 10);
    if (ratio < SURPRISE && ratio > 1 / SURPRISE) return undefined;
    return [
      observationKey(this.plan.template ?? this.plan.atom, this.reader.positions(this.keyVariables)),
      this.rowsOut / this.rowsIn,
    ];
  }

  private scanIsDue(keys: number): boolean {
    if (this.rowsIn === 1) return false;
    this.spent += probeCost(this.reader.bid(this.keyVariables)!, keys);
    return this.spent > scanCost(this.reader.bid([])) * (this.context.mayStopEarly ? 1 : PATIENCE[this.plan.scan]);
  }

  private scan(): Promise<HashTable | undefined> {
    if (this.table) return this.table;
    if (!this.line.operation.endsWith(HASHED)) this.line.operation += HASHED;
    const matches = this.reader.read([], UNKEYED, [...this.keyVariables, ...this.found], this.line);
    return (this.table = HashTable.read(matches, this.keyVariables, this.found, this.context.run));
  }
}
