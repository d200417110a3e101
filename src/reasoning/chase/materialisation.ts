import type { Change } from '../../federation/index.js';
import { predicateKey, type Predicate, type Rule } from '../../logic/index.js';
import { NO_KEYS, rowAt, type AtomBatch } from '../../store/index.js';
import { includesPredicate } from '../inputs.js';
import type { Scope } from '../scope.js';
import {
  Stopped,
  Tables,
  fetchStated,
  firstSlots,
  hasWork,
  saturate,
  type Effort,
  type Encoding,
  type TableOptions,
  type Work,
} from '../tables/index.js';
import { ChaseStage } from './stage.js';

/** Once a budget has run out, later stages pass on what was derived. Each may use a share of what is left of `total` budgets. */
const SALVAGE = { total: 3, sureShare: 0.5, unsureShare: 0.05 };
/** Fewer dead rows than this are never worth a new start. */
const TOLERATED_DEAD = 50_000;

/** The chase of the facts, grown by the scopes that queries ask for. */
export class Materialisation {
  readonly tables: Tables;
  /** False once an error has left it half changed. */
  isSound: boolean = true;
  /** In the order of the rules' dependencies. */
  private stages: ChaseStage[] = [];
  /** By the first rule of each component. */
  private readonly stageOf: Map<Rule, ChaseStage> = new Map();
  /** The epoch in which each stated predicate was read. */
  private readonly inputs: Map<string, number> = new Map();
  private readonly covered: WeakMap<Scope, number> = new WeakMap();

  constructor(
    readonly encoding: Encoding,
    options: TableOptions,
  ) {
    this.tables = new Tables(options);
  }

  /** The first epoch at whose end the tables held all that the scope needs; Infinity if there is none yet. */
  coveredFrom(scope: Scope): number {
    let epoch = this.covered.get(scope);
    if (epoch !== undefined) return epoch;
    epoch = 0;
    for (const input of scope.inputs) epoch = Math.max(epoch, this.inputs.get(predicateKey(input)) ?? Infinity);
    for (const { rules } of scope.analysis.components)
      epoch = Math.max(epoch, this.stageOf.get(rules[0]!)?.readyAt ?? Infinity);
    if (epoch < Infinity) this.covered.set(scope, epoch);
    return epoch;
  }

  reads(predicate: Predicate): boolean {
    return includesPredicate(this.inputs, predicate);
  }

  /** Whether most rows are dead, so that a new chase would be leaner. */
  get isWorn(): boolean {
    let [dead, all] = [0, 0];
    for (const relation of this.tables.relations) [dead, all] = [dead + relation.dead, all + relation.size];
    return dead > TOLERATED_DEAD && dead * 2 > all;
  }

  /** Reads and derives what the scope needs, at most `allowance` atoms. If a budget runs out, it returns which. */
  async extend(scope: Scope, allowance: number, effort: Effort): Promise<Stopped | undefined> {
    const { tables, encoding, stageOf } = this;
    tables.epoch++;
    tables.meter.allow(allowance);
    for (const predicate of scope.inputs)
      if (!this.inputs.has(predicateKey(predicate))) await this.load(predicate, effort);
    this.isSound = false;
    const stages: ChaseStage[] = [];
    for (const component of scope.analysis.components) {
      const first = component.rules[0]!;
      if (!stageOf.has(first)) stageOf.set(first, await ChaseStage.compile(component, encoding, tables, effort));
      stages.push(stageOf.get(first)!);
    }
    for (const [stage, helpers] of scope.helpers) stages[stage]!.enlist(helpers.map((helper) => stages[helper]!));
    this.stages = scope.program.analysis.components.flatMap(({ rules }) => stageOf.get(rules[0]!) ?? []);
    try {
      await this.settle(this.stages, effort);
    } catch (error) {
      if (!(error instanceof Stopped)) throw error;
      if (!scope.analysis.chase.ends)
        await this.salvage(stages, allowance, { ...effort, reserveMs: effort.reserveMs / 2 });
      return error;
    }
    this.forgetRetractions();
    for (const stage of stages) stage.readyAt = Math.min(stage.readyAt, tables.epoch);
    this.isSound = true;
    return undefined;
  }

  /** Follows a change of the stated atoms. False in the rare cases where only a new chase can, after a merge. */
  async update(change: Change, allowance: number, effort: Effort): Promise<boolean> {
    const { tables, stages } = this;
    const [added, removed] = [change.added, change.removed].map((batches) =>
      batches.filter(({ predicate }) => this.reads(predicate)),
    ) as [AtomBatch[], AtomBatch[]];
    const retracts = removed.length > 0 || stages.some((stage) => stage.negates || stage.equates);
    if (removed.length && tables.equality.merges && stages.some((stage) => stage.hidesMerges)) return false;
    const { revision } = tables.equality;
    tables.epoch++;
    tables.meter.allow(allowance);
    this.isSound = false;
    await tables.meter.drive(this.restate(added, removed), effort);
    if (retracts && !(await this.repair(effort))) return false;
    await this.settle(stages, effort);
    const hasMerged = tables.equality.merges > 0 || tables.equality.revision !== revision;
    if (hasMerged && (await this.isRepairUnfinished(effort))) return false;
    this.forgetRetractions();
    return (this.isSound = true);
  }

  /** A store that fails before its first atom, as one that is down does, costs nothing that has been derived. */
  private async load(predicate: Predicate, effort: Effort): Promise<void> {
    const layouts = this.encoding.layouts(predicate, this.tables);
    const { relation } = layouts[0]!;
    const before = relation.size;
    try {
      await fetchStated(predicate, [], NO_KEYS, layouts, effort, true);
    } catch (error) {
      this.isSound = relation.size === before && !this.encoding.asTriples && !(error instanceof Stopped);
      throw error;
    }
    this.inputs.set(predicateKey(predicate), this.tables.epoch);
  }

  private *restate(added: readonly AtomBatch[], removed: readonly AtomBatch[]): Work {
    const { tables, encoding } = this;
    for (const { predicate, size, columns } of removed) {
      for (const layout of encoding.layouts(predicate, tables)) {
        for (let i = 0; i < size; i++) {
          layout.removeStated(rowAt(columns, i));
          if (--tables.meter.fuel < 0) yield;
        }
      }
    }
    for (const batch of added) {
      for (const layout of encoding.layouts(batch.predicate, tables)) {
        yield* layout.relation.index(firstSlots(layout.relation.arity)).catchUp();
        layout.addStated(batch);
        if ((tables.meter.fuel -= batch.size) < 0) yield;
      }
    }
  }

  /** Stage by stage, so that all which a rule negates is final before the rule is looked at. */
  private async repair(effort: Effort): Promise<boolean> {
    const { tables, stages } = this;
    for (const [index, stage] of stages.entries()) {
      if (stage.testsMovedConstant) return false;
      const group = [stage, ...stage.helpers];
      // What a stage retracts may have support from an earlier one.
      const affected = group.some((own) => own.hasOverdeletions()) ? stages.slice(0, index + 1) : [stage];
      await tables.meter.drive(deleteAndRederive(group, affected, tables), effort);
      for (const own of affected) if (hasWork(own)) await saturate(own, tables, effort);
      if (stage.equates) stage.skipDoubts();
    }
    return true;
  }

  /** The order of the stages rests on the constants as written. Where two were merged, a rule may feed an earlier one. */
  private async isRepairUnfinished(effort: Effort): Promise<boolean> {
    let found = false;
    const notice = (): void => void (found = true);
    for (const stage of this.stages)
      if (stage.hasOverdeletions()) await this.tables.meter.drive(stage.overdelete(notice), effort);
    return found;
  }

  private forgetRetractions(): void {
    for (const relation of this.tables.relations) relation.retracted.length = 0;
  }

  private async settle(stages: readonly ChaseStage[], effort: Effort): Promise<void> {
    const { tables } = this;
    do for (const stage of stages) if (hasWork(stage)) await saturate(stage, tables, effort);
    while (tables.equality.merges && stages.some(hasWork));
    await tables.meter.drive(tables.aliases.publish(), effort);
  }

  /** Runs the stages after the one that was stopped. Those with a negation are left out, since it may be incomplete. */
  private async salvage(stages: readonly ChaseStage[], allowance: number, effort: Effort): Promise<void> {
    const { meter } = this.tables;
    const ceiling = meter.derived + allowance * SALVAGE.total;
    for (const stage of stages.slice(stages.findIndex(hasWork) + 1)) {
      if (stage.negates) continue;
      meter.allow((ceiling - meter.derived) * (stage.ends ? SALVAGE.sureShare : SALVAGE.unsureShare));
      await saturate(stage, this.tables, effort).catch((error: unknown) => {
        if (!(error instanceof Stopped)) throw error;
      });
    }
  }
}

function* deleteAndRederive(group: readonly ChaseStage[], affected: readonly ChaseStage[], tables: Tables): Work {
  const { equality, originals } = tables;
  while (equality.hasOverdeletions || group.some((stage) => stage.hasOverdeletions())) {
    for (const stage of group) yield* stage.overdelete();
    yield* equality.withdrawRows();
  }
  yield* equality.dissolve();
  yield* originals.restore();
  // The helpers go first, so that what they bring back spares an invention.
  for (const stage of [...group.slice(1), ...affected]) yield* stage.rederive();
}
