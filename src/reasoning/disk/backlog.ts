import { sizeOf, type Change, type Commit } from '../../federation/index.js';
import type { Predicate } from '../../logic/index.js';

/** Past this many atoms, a new chase takes the place of an update. */
const MAX_ATOMS = 200_000;

/** The commits that a chase has not followed yet. */
export class Backlog {
  private commits: Commit[] = [];
  private atoms: number = 0;

  get isOverfull(): boolean {
    return this.atoms > MAX_ATOMS;
  }

  push(commit: Commit): void {
    this.atoms += weightOf(commit);
    this.commits.push(commit);
  }

  touches(version: number, reads: (predicate: Predicate) => boolean): boolean {
    return this.commits.some((commit) => commit.version <= version && commit.predicates.some(reads));
  }

  /** All that was added and all that was removed up to the version; an atom may be in both. Undefined if not known. */
  takeMerged(version: number, reads: (predicate: Predicate) => boolean): Change | undefined {
    const due = this.commits.filter((commit) => commit.version <= version && commit.predicates.some(reads));
    this.commits = this.commits.filter((commit) => commit.version > version);
    this.atoms = this.commits.reduce((sum, commit) => sum + weightOf(commit), 0);
    if (due.some(({ change }) => !change)) return undefined;
    const all = (side: keyof Change): Change['added'] =>
      due.flatMap(({ change }) => change![side]).filter(({ predicate }) => reads(predicate));
    return { added: all('added'), removed: all('removed') };
  }
}

function weightOf({ change }: Commit): number {
  return 1 + (change ? sizeOf(change.added) + sizeOf(change.removed) : 0);
}
