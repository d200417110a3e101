import type { Change, Commit } from '../../federation/index.js';
import type { Run } from '../../query/index.js';
import { budgetFor, tableOptions } from '../budget.js';
import type { ReasonerOptions } from '../reasoning.js';
import type { Scope } from '../scope.js';
import type { Encoding } from '../tables/index.js';
import { IncrementalMaintainer, type Chased } from './incremental-maintainer.js';
import { Materialisation } from './materialisation.js';

interface Partial {
  readonly scope: Scope;
  readonly version: number;
  readonly maintainer: IncrementalMaintainer;
  readonly chased: Chased;
}

/** The chases that are kept: by the reasoner between requests, or by one request for itself. */
export class MaterialisationCache {
  /** Chases that may not end are kept apart, so that one which runs away takes no sure result with it. */
  private readonly sure: Map<Encoding, IncrementalMaintainer> = new Map();
  private readonly unsure: Map<Encoding, IncrementalMaintainer> = new Map();
  /** The last chase that a budget stopped. */
  private partial: Partial | undefined;

  /** `latest` tells the version of the last commit that it has heard. */
  constructor(
    private readonly options: ReasonerOptions,
    private readonly latest: () => number,
  ) {}

  hear(commit: Commit): void {
    for (const followers of [this.sure, this.unsure]) {
      for (const [encoding, maintainer] of followers) {
        maintainer.hear(commit);
        if (maintainer.isRetired) followers.delete(encoding);
      }
    }
    this.keepPartial(undefined);
  }

  covers(scope: Scope): boolean {
    return this.followersFor(scope).get(scope.encoding)?.covers(scope) ?? false;
  }

  /** The chase at a version. Undefined if that version has passed and nothing is kept of it. */
  async read(scope: Scope, version: number, run: Run, most?: number): Promise<Chased | undefined> {
    if (this.partial?.scope === scope && this.partial.version === version) return this.partial.chased;
    const { allowance, effort } = budgetFor(scope, this.options, run);
    for (let maintainer; (maintainer = this.followerAt(scope, version));) {
      const chased = await maintainer.read(scope, version, most ?? allowance, effort);
      if (chased?.stopped) {
        const willRecur = chased.stopped.setting === 'maxDerivedAtoms' && most === undefined;
        if (willRecur) this.keepPartial({ scope, version, maintainer, chased });
        else maintainer.retire();
      }
      if (chased || !maintainer.isRetired) return chased;
    }
    return undefined;
  }

  /** The chase as it would be after a change to the latest version. Undefined if only a new chase can tell. */
  async try(change: Change, scope: Scope, run: Run): Promise<Chased | undefined> {
    const version = this.latest();
    const before = await this.read(scope, version, run);
    if (!before || before.stopped) return undefined;
    const { allowance, effort } = budgetFor(scope, this.options, run);
    return this.followerAt(scope, version)?.try(change, scope, version, allowance, effort);
  }

  close(): void {
    for (const followers of [this.sure, this.unsure]) {
      for (const maintainer of followers.values()) maintainer.retire();
      followers.clear();
    }
    this.keepPartial(undefined);
  }

  private followersFor(scope: Scope): Map<Encoding, IncrementalMaintainer> {
    return scope.analysis.chase.ends ? this.sure : this.unsure;
  }

  private followerAt(scope: Scope, version: number): IncrementalMaintainer | undefined {
    const followers = this.followersFor(scope);
    const known = followers.get(scope.encoding);
    if (known && !known.isRetired) return known;
    if (version !== this.latest()) return undefined;
    const materialisation = new Materialisation(scope.encoding, { ...tableOptions(this.options), maintained: true });
    const maintainer = new IncrementalMaintainer(
      materialisation,
      version,
      this.options.visible ?? ((): boolean => true),
    );
    followers.set(scope.encoding, maintainer);
    return maintainer;
  }

  private keepPartial(partial: Partial | undefined): void {
    this.partial?.maintainer.retire();
    this.partial = partial;
  }
}
