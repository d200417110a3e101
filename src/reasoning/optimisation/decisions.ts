import type { Sources } from '../../federation/index.js';
import type { Predicate } from '../../logic/index.js';
import { standingOf } from './cost-model.js';

/** Enough for a few roles, and for a store that comes and goes. */
const MAX_KEPT = 8;

export interface Decision {
  /** It stands for as long as these predicates stand as they did. */
  readonly restsOn: readonly Predicate[];
  /** The budget ran out, and the next run should try again: a cold or busy process gets far less done. */
  readonly provisional: boolean;
}

/** The decisions made for one query, each under other circumstances. */
export class Decisions<T extends Decision> {
  private kept: { readonly standing: string; readonly decision: T }[] = [];

  find(sources: Sources): T | undefined {
    for (const { standing, decision } of this.kept)
      if (standingOf(decision.restsOn, sources) === standing) return decision;
    return undefined;
  }

  keep(decision: T, sources: Sources): T {
    if (decision.provisional) return decision;
    this.kept = [{ standing: standingOf(decision.restsOn, sources), decision }, ...this.kept].slice(0, MAX_KEPT);
    return decision;
  }
}
