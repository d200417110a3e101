import type { Federation } from '../federation/index.js';
import { predicateOf, type Atom, type Predicate, type Term } from '../logic/index.js';
import { Deadline } from '../store/index.js';

const FIRST_ATOMS = 50_000;
const MAX_CHARACTERS = 32 * 1024 * 1024;
/** Writes grow to this share of what has been loaded, as far as every store that takes part likes. */
const GROWTH = 1 / 4;

/** What has reached the stores. */
interface Tally {
  read: number;
  readonly added: Record<string, number>;
}

interface GrowingBatch {
  readonly predicate: Predicate;
  readonly columns: Term[][];
  size: number;
}

/** Gathers atoms into bounded writes. One write may be under way while the next fills. */
export class LoadBuffer {
  /** By name, then by arity. */
  private batches: Map<Term, GrowingBatch[]> = new Map();
  private atoms: number = 0;
  private characters: number = 0;
  private limit: number = FIRST_ATOMS;
  private writing: Promise<void> = Promise.resolve();

  constructor(
    private readonly federation: Federation,
    private readonly tally: Tally,
  ) {}

  async add(atoms: readonly Atom[]): Promise<void> {
    for (const atom of atoms) {
      this.push(atom);
      if (this.atoms >= this.limit || this.characters >= MAX_CHARACTERS) await this.flush();
    }
  }

  async finish(): Promise<void> {
    await this.flush();
    await this.writing;
  }

  /** Waits for the write under way, so that the tally is final. What has not been sent is dropped. */
  async settle(): Promise<void> {
    await this.writing.catch(() => undefined);
  }

  private push(atom: Atom): void {
    const { predicate, terms } = atom;
    let named = this.batches.get(predicate);
    if (!named) this.batches.set(predicate, (named = []));
    const batch = (named[terms.length] ??= { predicate: predicateOf(atom), columns: terms.map(() => []), size: 0 });
    for (let position = 0; position < terms.length; position++) {
      batch.columns[position]!.push(terms[position]!);
      this.characters += terms[position]!.length;
    }
    batch.size++;
    this.atoms++;
    // A store that likes only small writes may come into play at any atom.
    if (batch.size === 1) this.limit = Math.min(this.limit, this.bulkFor(batch.predicate));
  }

  private bulkFor(predicate: Predicate): number {
    return this.federation.ownership.writerFor(predicate).store.bulkAtoms ?? FIRST_ATOMS;
  }

  private async flush(): Promise<void> {
    await this.writing;
    const { atoms, tally } = this;
    if (!atoms) return;
    const batches = [...this.batches.values()].flat();
    this.batches = new Map();
    this.atoms = this.characters = 0;
    this.limit = Math.max(FIRST_ATOMS, (tally.read + atoms) * GROWTH);
    const stored = (store: string, added: number): void =>
      void (tally.added[store] = (tally.added[store] ?? 0) + added);
    this.writing = this.federation.writer.load(batches, stored, new Deadline()).then(() => void (tally.read += atoms));
    // The next flush meets a failure.
    this.writing.catch(() => undefined);
  }
}
