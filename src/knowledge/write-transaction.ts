import type { Change, Federation, Proposal, RowChange, StoreHandle } from '../federation/index.js';
import { atomText, predicateKey, type Atom, type Predicate, type Term } from '../logic/index.js';
import type { MemoryBudget } from '../query/index.js';
import { batchAtoms, type AtomBatch, type Deadline, type RowTransaction } from '../store/index.js';
import type { Visibility } from './options.js';
import type { ReadTransaction } from './read-transaction.js';
import type { RoleContexts } from './role-contexts.js';

/** A change holds each atom several times over: as parsed, in batches, as the journal's text and in each store's buffers. */
export const CHANGE_BYTES = { atom: 400, term: 100, character: 10 };

/** Thrown at the first wish for the user's rows, so that the work starts again with a turn of its own. */
export class RowsNeeded extends Error {}

/** One change while it is being worked out: the managed atoms that it gathers, and what it reads to decide on them. */
export class WriteTransaction {
  private readonly added: Map<string, Atom> = new Map();
  private readonly removed: Map<string, Atom> = new Map();
  /** The atoms that readings show already. */
  private shown: Change | undefined;
  private general: ReadTransaction | undefined;
  private keyed: ReadTransaction | undefined;
  /** By predicate: the terms whose atoms were read, or `all`. */
  private readonly reads: Map<string, Set<Term> | 'all'> = new Map();
  private readsAll: boolean = false;

  constructor(
    protected readonly contexts: RoleContexts,
    readonly federation: Federation,
    readonly deadline: Deadline,
    private readonly memory: MemoryBudget,
    private readonly rowChange?: RowChange,
  ) {}

  /** The latest version, with this change as it stood at the last `showEdits`. */
  get reading(): ReadTransaction {
    return (this.general ??= this.open());
  }

  /**
   * A reading for one question alone: which atoms of the predicate mention these terms. Changes that ask about different
   * terms can be committed together, where those that use `reading` depend on whole predicates.
   */
  about(predicate: Predicate, terms: readonly Term[], withRules: boolean): ReadTransaction {
    const { theory, reasoner } = this.contexts.of(undefined);
    const key = predicateKey(predicate);
    if (withRules && theory.rules.length) {
      const read = reasoner.dependsOn([{ predicate: predicate.name, terms: ['X', 'Y'].slice(0, predicate.arity) }]);
      if (read === 'all' || read.length > 1 || this.contexts.of(undefined).derived.has(key)) return this.reading;
    }
    const known = this.reads.get(key) ?? this.reads.set(key, new Set()).get(key)!;
    if (known !== 'all') for (const term of terms) known.add(term);
    return (this.keyed ??= this.open());
  }

  add(atom: Atom): void {
    this.note(atom, this.added, this.removed);
  }

  /** The last word on an atom stands. */
  remove(atom: Atom): void {
    this.note(atom, this.removed, this.added);
  }

  /** Makes later readings show the atoms and rows that were changed so far. */
  showEdits(): void {
    this.close();
    const { add, remove } = this.write();
    this.shown = add.length + remove.length ? { added: add, removed: remove } : undefined;
  }

  /** The transaction on the rows of a store that has `rows`. */
  rowsOf(handle: StoreHandle): Promise<RowTransaction> {
    return this.rowChange ? this.rowChange.rowsOf(handle) : Promise.reject(new RowsNeeded());
  }

  proposal(): Proposal {
    this.close();
    const { reads, readsAll } = this;
    const read = ({ predicate, columns }: AtomBatch): boolean => {
      const terms = readsAll ? 'all' : reads.get(predicateKey(predicate));
      return terms === 'all' || (!!terms && columns.some((column) => column.some((term) => terms.has(term))));
    };
    return { ...this.write(), read: readsAll || reads.size ? read : undefined };
  }

  /** Closes its readings. */
  close(): void {
    const read = this.general?.dependencies() ?? [];
    if (read === 'all') this.readsAll = true;
    else for (const predicate of read) this.reads.set(predicateKey(predicate), 'all');
    this.general?.close();
    this.keyed?.close();
    this.general = this.keyed = undefined;
  }

  /** For work that may have read stated atoms straight from the sources, of which no record is kept. */
  dependOnAll(): void {
    this.readsAll = true;
  }

  private note(atom: Atom, among: Map<string, Atom>, notAmong: Map<string, Atom>): void {
    const text = atomText(atom);
    this.memory.charge(
      CHANGE_BYTES.atom + atom.terms.length * CHANGE_BYTES.term + text.length * CHANGE_BYTES.character,
    );
    notAmong.delete(text);
    among.set(text, atom);
  }

  private write(): { add: AtomBatch[]; remove: AtomBatch[] } {
    return { add: batchAtoms(this.added.values()), remove: batchAtoms(this.removed.values()) };
  }

  protected open(visible?: Visibility): ReadTransaction {
    return this.contexts.read({ visible, deadline: this.deadline, after: this.shown });
  }
}
