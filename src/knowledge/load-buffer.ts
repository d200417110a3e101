import type { Federation } from '../federation/index.js';
import type { Atom } from '../logic/index.js';
import { Deadline, batchAtoms } from '../store/index.js';

const MAX_ATOMS = 50_000;
const MAX_CHARACTERS = 16 * 1024 * 1024;

/** What has reached the stores. */
interface Tally {
  read: number;
  readonly added: Record<string, number>;
}

/** Gathers atoms into bounded writes. One write may be under way while the next fills. */
export class LoadBuffer {
  private atoms: Atom[] = [];
  private characters: number = 0;
  private writing: Promise<void> = Promise.resolve();

  constructor(
    private readonly federation: Federation,
    private readonly tally: Tally,
  ) {}

  async add(atoms: readonly Atom[]): Promise<void> {
    for (const atom of atoms) {
      for (const term of atom.terms) this.characters += term.length;
      if (this.atoms.push(atom) >= MAX_ATOMS || this.characters >= MAX_CHARACTERS) await this.flush();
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

  private async flush(): Promise<void> {
    await this.writing;
    const { atoms, tally } = this;
    if (!atoms.length) return;
    this.atoms = [];
    this.characters = 0;
    const { length } = atoms;
    const stored = (store: string, added: number): void =>
      void (tally.added[store] = (tally.added[store] ?? 0) + added);
    this.writing = this.federation.writer
      .load(batchAtoms(atoms), stored, new Deadline())
      .then(() => void (tally.read += length));
    // The next flush meets a failure.
    this.writing.catch(() => undefined);
  }
}
