import { setTimeout } from 'node:timers/promises';
import type { Commit, Sources } from '../../federation/index.js';
import { Report, type Run } from '../../query/index.js';
import type { Store } from '../../store/index.js';
import type { Scope } from '../scope.js';
import { Lock } from '../tables/index.js';
import { Backlog } from './backlog.js';
import { DiskChase } from './disk-chase.js';

const PATIENCE_MS = 5000;

/** The stated and derived atoms of one version. They stay as they are until it is released. */
export interface Lease {
  readonly sources: Sources;
  release(): void;
}

/**
 * Keeps a chase on disk in step with the commits. The store holds one version only, so a request that needs a later
 * one waits for those that still read the earlier.
 */
export class DiskMaterialisationCache {
  private readonly lock: Lock = new Lock();
  private readonly backlog: Backlog = new Backlog();
  private chase: DiskChase | undefined;
  private readonly leases: Set<Promise<void>> = new Set();

  constructor(
    private readonly open: () => Promise<Store>,
    private version: number,
  ) {}

  static suits({ analysis, equates, aggregates, encoding }: Scope): boolean {
    return analysis.chase.ends && !equates && !aggregates && !encoding.asTriples;
  }

  hear(commit: Commit): void {
    this.backlog.push(commit);
    if (this.lock.isHeld) return;
    const isBehind = this.isBehind(commit.version);
    if (isBehind && !this.backlog.isOverfull) return;
    if (isBehind) this.discard().catch(() => undefined);
    this.backlog.takeMerged(commit.version, () => false);
    this.version = commit.version;
  }

  covers(scope: Scope): boolean {
    return this.chase?.covers(scope) ?? false;
  }

  /** Undefined if the store has moved past the version, or if slow readers keep it from getting there. */
  async read(scope: Scope, version: number, run: Run): Promise<Lease | undefined> {
    const mustWait = (): boolean => this.leases.size > 0 && this.isBehind(version);
    let patience: Promise<false> | undefined;
    for (;;) {
      while (mustWait()) {
        if (
          !(await run.deadline.race(
            Promise.race([
              Promise.all(this.leases),
              (patience ??= setTimeout(PATIENCE_MS, false as const, { ref: false })),
            ]),
          ))
        )
          return undefined;
      }
      const lease = await this.lock.hold(run.deadline, async () => {
        if (version < this.version) return undefined;
        return mustWait() ? 'later' : this.lend(await this.reach(scope, version, run), scope, run.sources);
      });
      if (lease !== 'later') return lease;
    }
  }

  close(): Promise<void> {
    return this.discard();
  }

  private isBehind(version: number): boolean {
    return this.backlog.touches(version, (predicate) => this.chase?.reads(predicate) ?? false);
  }

  private async reach(scope: Scope, version: number, request: Run): Promise<DiskChase> {
    // The joins of the rules would crowd the query's own out of its plan.
    const run = { ...request, method: 'AUTO' as const, memory: request.memory.child(), report: new Report() };
    try {
      const isBehind = this.isBehind(version);
      const change = this.backlog.takeMerged(version, (predicate) => this.chase?.reads(predicate) ?? false);
      this.version = version;
      if (isBehind) await (change ? this.chase!.update(change, run) : this.discard());
      this.chase ??= new DiskChase(await this.open());
      if (!this.chase.covers(scope)) await this.chase.extend(scope, run);
      return this.chase;
    } catch (error) {
      await this.discard();
      throw error;
    } finally {
      run.memory.close();
    }
  }

  private lend(chase: DiskChase, scope: Scope, stated: Sources): Lease {
    let end!: () => void;
    const ended = new Promise<void>((resolve) => (end = resolve));
    this.leases.add(ended);
    return {
      sources: scope.serve(stated, (predicate) => chase.owners(predicate, stated)),
      release: (): void => (this.leases.delete(ended), end()),
    };
  }

  private async discard(): Promise<void> {
    const store = this.chase?.store;
    this.chase = undefined;
    if (!this.leases.size) return store?.close();
    // Only scratch data is at stake, and the next start clears that.
    Promise.all(this.leases)
      .then(() => store?.close())
      .catch(() => undefined);
  }
}
