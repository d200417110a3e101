import { sizeOf, type Change, type Commit } from '../../federation/index.js';
import type { Predicate } from '../../logic/index.js';
import type { Scope } from '../scope.js';
import { Lock, Stopped, type Effort, type Moment } from '../tables/index.js';
import type { Materialisation } from './materialisation.js';

/** Past this many unapplied atoms and commits, a new chase is no dearer than catching up. */
const MAX_BACKLOG = 200_000;
const MAX_STAMPS = 256;

/** The result of a chase, as it stood for one version of the facts. */
export interface Chased {
  readonly materialisation: Materialisation;
  readonly moment: Moment;
  /** How many atoms had to be derived for this reading. */
  readonly derived: number;
  /** The budget that ran out, if one did. */
  readonly stopped?: Stopped | undefined;
}

/** Keeps a materialisation in step with the commits. It catches up when it is read, so writes do not wait for it. */
export class IncrementalMaintainer {
  /** Once set, it answers no more. Those who hold one of its moments can read on. */
  isRetired: boolean = false;
  private readonly lock: Lock = new Lock();
  /** Each holds from its version until the next one's. */
  private readonly stamps: { readonly version: number; readonly moment: Moment }[] = [];
  private backlog: Commit[] = [];
  private backlogSize: number = 0;
  /** A change that has been applied to see what it would do. Its commit may follow, or may not. */
  private tried: Change | undefined;

  constructor(
    readonly materialisation: Materialisation,
    private version: number,
    private readonly visible: (predicate: Predicate) => boolean,
  ) {}

  hear(commit: Commit): void {
    if (this.isRetired) return;
    const isIdle = !this.lock.isHeld && !this.backlog.length && !this.tried;
    const matters = this.touches(commit);
    if (isIdle && !matters) return void (this.version = commit.version);
    this.backlog.push(commit);
    this.backlogSize += weightOf(commit);
    if (!this.lock.isHeld && (this.backlogSize > MAX_BACKLOG || (matters && !commit.change))) this.retire();
  }

  /** Whether reading the scope would take no more than catching up. */
  covers(scope: Scope): boolean {
    return !this.isRetired && this.materialisation.coveredFrom(scope) < Infinity;
  }

  /** Undefined if it has retired, or has moved past the version. */
  async read(scope: Scope, version: number, allowance: number, effort: Effort): Promise<Chased | undefined> {
    return (
      this.recall(scope, version) ??
      this.exclusively(effort, async () => this.recall(scope, version) ?? this.reach(scope, version, allowance, effort))
    );
  }

  /** The result as it would be after the change, in an epoch of its own. Undefined if that takes a new chase. */
  try(change: Change, scope: Scope, version: number, allowance: number, effort: Effort): Promise<Chased | undefined> {
    return this.exclusively(effort, async () => {
      const before = await this.reach(scope, version, allowance, effort);
      const { derived } = this.materialisation.tables.meter;
      if (!before || before.stopped || !(await this.apply(change, allowance, effort))) return undefined;
      this.tried = change;
      return this.present(derived);
    });
  }

  retire(): void {
    this.isRetired = true;
    this.backlog = [];
    this.materialisation.tables.meter.release();
  }

  private recall(scope: Scope, version: number): Chased | undefined {
    const { materialisation } = this;
    if (this.isRetired || version > this.version) return undefined;
    const moment = this.stamps.findLast((stamp) => stamp.version <= version)?.moment;
    return moment && materialisation.coveredFrom(scope) <= moment.epoch
      ? { materialisation, moment, derived: 0 }
      : undefined;
  }

  private exclusively(effort: Effort, work: () => Promise<Chased | undefined>): Promise<Chased | undefined> {
    return this.lock.hold(effort.run.deadline, async () => {
      try {
        return this.isRetired ? undefined : await work();
      } catch (error) {
        if (!this.materialisation.isSound) this.retire();
        throw error;
      }
    });
  }

  private async reach(scope: Scope, version: number, allowance: number, effort: Effort): Promise<Chased | undefined> {
    const { derived } = this.materialisation.tables.meter;
    if (version < this.version || !(await this.catchUp(version, allowance, effort))) return undefined;
    if (!this.covers(scope)) {
      const stopped = await this.materialisation.extend(scope, allowance, effort);
      if (stopped) {
        // Its memory stays charged until the one who reads the partial result retires it.
        this.isRetired = true;
        return { ...this.present(derived), stopped };
      }
      this.stamp(version);
    }
    return this.present(derived);
  }

  private async catchUp(version: number, allowance: number, effort: Effort): Promise<boolean> {
    const { tried } = this;
    const isCommitted = tried !== undefined && this.version < version && this.backlog[0]?.change === tried;
    if (tried && !isCommitted && !(await this.apply({ added: tried.removed, removed: tried.added }, allowance, effort)))
      return false;
    this.tried = undefined;
    while (this.version < version) {
      const commit = this.backlog.shift()!;
      this.backlogSize -= weightOf(commit);
      const isApplied = isCommitted && commit.change === tried;
      if (!isApplied && this.touches(commit) && !(await this.apply(commit.change, allowance, effort))) return false;
      this.stamp(commit.version);
    }
    return true;
  }

  private async apply(change: Change | undefined, allowance: number, effort: Effort): Promise<boolean> {
    const { materialisation, visible } = this;
    const seen = change && {
      added: change.added.filter(({ predicate }) => visible(predicate)),
      removed: change.removed.filter(({ predicate }) => visible(predicate)),
    };
    try {
      if (seen && !(seen.removed.length && materialisation.isWorn))
        if (await materialisation.update(seen, allowance, effort)) return true;
    } catch (error) {
      if (!(error instanceof Stopped)) throw error;
    }
    this.retire();
    return false;
  }

  private touches({ predicates }: Commit): boolean {
    return predicates.some((predicate) => this.materialisation.reads(predicate));
  }

  private stamp(version: number): void {
    this.version = version;
    if (this.stamps.push({ version, moment: this.materialisation.tables.moment }) > MAX_STAMPS) this.stamps.shift();
  }

  private present(derivedBefore: number): Chased {
    const { materialisation } = this;
    const { moment, meter } = materialisation.tables;
    return { materialisation, moment, derived: meter.derived - derivedBefore };
  }
}

function weightOf({ change }: Commit): number {
  return 1 + (change ? sizeOf(change.added) + sizeOf(change.removed) : 0);
}
