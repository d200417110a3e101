import { atomsOf, predicateKey, type Algebra, type Predicate, type Variable } from '../logic/index.js';
import {
  OfferWithdrawn,
  runningThrough,
  type AtomBatch,
  type Bid,
  type Deadline,
  type Declined,
  type EnumerateRequest,
  type Matches,
  type Offer,
  type Reader,
  type Rows,
} from '../store/index.js';
import type { History } from './history.js';
import { overrideChecks, presentMatches, withoutAtoms, type Overrides } from './overlay.js';
import type { Sources } from './sources.js';

/** The atoms as they stood at one version: a change made since is wholly unseen. It must be released. */
export class Snapshot implements Sources {
  readonly version: number;
  private readonly readers: Map<Reader, Reader> = new Map();
  private unpin: (() => void) | undefined;

  constructor(
    private readonly present: Sources,
    private readonly history: History,
  ) {
    this.version = history.version;
    this.unpin = history.pin();
  }

  owners(predicate: Predicate): readonly Reader[] {
    return this.present.owners(predicate).map((owner) => this.readerOf(owner));
  }

  /** One store as it stood. */
  readerOf(store: Reader): Reader {
    let reader = this.readers.get(store);
    if (!reader) this.readers.set(store, (reader = new PastReader(store, this.history, this.version)));
    return reader;
  }

  predicates(): readonly Predicate[] {
    return this.present.predicates();
  }

  release(): void {
    this.unpin?.();
    this.unpin = undefined;
  }
}

class PastReader implements Reader {
  readonly name: string;
  readonly virtual: boolean;
  readonly offer: Reader['offer'];
  private undone: Map<string, Overrides | undefined> | undefined;
  private undoneRevision: number = -1;

  constructor(
    private readonly store: Reader,
    private readonly history: History,
    private readonly version: number,
  ) {
    this.name = store.name;
    this.virtual = store.virtual ?? false;
    this.offer = store.offer && ((algebra, given): Offer | Declined => this.offerOf(algebra, given));
  }

  bid(predicate: Predicate, bound: readonly number[]): Bid | undefined {
    return this.store.bid(predicate, bound);
  }

  async *enumerate(request: EnumerateRequest, deadline: Deadline): AsyncIterable<Matches> {
    const predicate = predicateKey(request.predicate);
    const atStart = this.overrides(predicate);
    const scope = { store: this.name, predicates: [predicate], bearsAdditions: true };
    for await (const matches of this.history.openRead(scope, this.store.enumerate(request, deadline))) {
      await this.history.confirm(this.version);
      // A removal staged after the start waits for this stream, so the store still had those atoms to give.
      const now = this.overrides(predicate) ?? atStart;
      yield now
        ? withoutAtoms(matches, request, (key) => atStart?.has(key) || now.get(key)?.present === false)
        : matches;
    }
    await this.history.confirm(this.version);
    if (atStart) yield* presentMatches(atStart, request);
  }

  async check(atoms: AtomBatch, deadline: Deadline): Promise<readonly boolean[]> {
    const found = await this.store.check(atoms, deadline);
    await this.history.confirm(this.version);
    return overrideChecks(found, atoms, this.overrides(predicateKey(atoms.predicate)));
  }

  private offerOf(algebra: Algebra, given: readonly Variable[]): Offer | Declined {
    const offer = this.store.offer!(algebra, given);
    if ('declined' in offer) return offer;
    return runningThrough(offer, (rows) => this.shielded(atomsOf(algebra).map(predicateKey), rows));
  }

  private async *shielded(predicates: readonly string[], rows: AsyncIterable<Rows>): AsyncIterable<Rows> {
    if (predicates.some((predicate) => this.overrides(predicate)))
      throw new OfferWithdrawn('a newer change must stay unseen');
    const matches = rows as AsyncIterable<Matches>;
    for await (const batch of this.history.openRead({ store: this.name, predicates, bearsAdditions: false }, matches)) {
      await this.history.confirm(this.version);
      yield batch;
    }
    await this.history.confirm(this.version);
  }

  private overrides(predicate: string): Overrides | undefined {
    if (!this.history.hasChangesAfter(this.version)) return undefined;
    if (!this.undone || this.undoneRevision !== this.history.revision) this.undone = new Map();
    this.undoneRevision = this.history.revision;
    if (!this.undone.has(predicate))
      this.undone.set(predicate, this.history.undoneTo(this.version, this.name, predicate));
    return this.undone.get(predicate);
  }
}
