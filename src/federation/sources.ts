import type { Predicate } from '../logic/index.js';
import type { Reader } from '../store/index.js';

/** Where a query finds its atoms. */
export interface Sources {
  /** The predicate is the union of what these readers hold of it. */
  owners(predicate: Predicate): readonly Reader[];
  predicates(): readonly Predicate[];
}

/** Sources in which the predicates that fail the test do not exist. */
export function restrictSources(sources: Sources, visible: (predicate: Predicate) => boolean): Sources {
  return {
    owners: (predicate: Predicate): readonly Reader[] => (visible(predicate) ? sources.owners(predicate) : []),
    predicates: (): readonly Predicate[] => sources.predicates().filter(visible),
  };
}
