import {
  sizeOf,
  validateBeside,
  type Change,
  type Federation,
  type Proposal,
  type RowChange,
} from '../federation/index.js';
import { atomText, limitExceeded, type Atom, type Limits } from '../logic/index.js';
import type { MemoryBudget } from '../query/index.js';
import { batchAtoms, type Deadline, type WriteCounts } from '../store/index.js';
import type { AtomsInput } from './atom-input.js';
import { ChangeValidator } from './change-validator.js';
import type { Dependencies } from './dependencies.js';
import type { ReadTransaction } from './read-transaction.js';
import { PROCESS_MEMORY, type RoleContexts } from './role-contexts.js';
import { CHANGE_BYTES, RowsNeeded, WriteTransaction } from './write-transaction.js';

/** An atom in both lists ends up stated. */
export interface AtomChange {
  readonly add: readonly Atom[];
  readonly remove: readonly Atom[];
}

/** The ways to change atoms. Each change is whole or absent, and is held to the constraints. */
export class Changes {
  readonly validator: ChangeValidator;

  constructor(
    private readonly contexts: () => RoleContexts,
    dependencies: Dependencies,
    private readonly federation: Federation,
    private readonly limits: Limits,
  ) {
    this.validator = new ChangeValidator(contexts, dependencies, federation);
  }

  /** A change that is known in full beforehand. */
  async state({ add, remove }: AtomChange, deadline: Deadline): Promise<WriteCounts> {
    const kept = new Set(remove.length ? add.map(atomText) : []);
    const write = {
      add: batchAtoms(add),
      remove: batchAtoms(kept.size ? remove.filter((atom) => !kept.has(atomText(atom))) : remove),
    };
    return countsOf(await this.federation.writer.change(async () => write, this.validator, deadline));
  }

  /** Runs work that parses the input and changes its atoms, once the memory for that is granted. */
  async withMemoryFor<T>(input: AtomsInput, work: () => Promise<T>): Promise<T> {
    const memory = PROCESS_MEMORY.child(this.limits.maxMemoryMb);
    try {
      charge(memory, bytesFor(input));
      return await work();
    } finally {
      memory.close();
    }
  }

  /** Runs `prepare` exactly once, in a turn of its own. */
  async once(prepare: (transaction: ReadTransaction) => Promise<AtomChange>, deadline: Deadline): Promise<WriteCounts> {
    const work = async (transaction: WriteTransaction): Promise<void> => {
      const { add, remove } = await prepare(transaction.reading);
      transaction.dependOnAll();
      for (const atom of remove) transaction.remove(atom);
      for (const atom of add) transaction.add(atom);
    };
    return (await this.transact(work, deadline, true)).counts;
  }

  /** `work` reads and edits. Unless it runs `alone` it may run more than once, and must have no effects but those on its transaction. */
  async transact<T>(
    work: (transaction: WriteTransaction) => Promise<T>,
    deadline: Deadline,
    alone: boolean = false,
    begin: (...parts: ConstructorParameters<typeof WriteTransaction>) => WriteTransaction = (
      ...parts
    ): WriteTransaction => new WriteTransaction(...parts),
  ): Promise<{ result: T; counts: WriteCounts }> {
    const { writer } = this.federation;
    const memory = PROCESS_MEMORY.child(this.limits.maxMemoryMb);
    let result!: T;
    const prepare = async (rows?: RowChange): Promise<Proposal> => {
      memory.release();
      const transaction = begin(this.contexts(), this.federation, deadline, memory, rows);
      try {
        result = await work(transaction);
        return transaction.proposal();
      } finally {
        transaction.close();
      }
    };
    const withRows = async (rows: RowChange): Promise<Change> => {
      const routed = await rows.route(await prepare(rows));
      const footprint = await rows.footprint();
      const atoms = { added: routed.added, removed: routed.removed };
      const change = footprint ? await this.validator.validateRows(atoms, footprint, deadline) : atoms;
      await validateBeside(writer.unfinished, change, this.validator, deadline, footprint !== undefined);
      await rows.commit(routed, footprint);
      return atoms;
    };
    const inOwnTurn = (): Promise<Change> => writer.changeRows(withRows, deadline);
    const inGroup = (): Promise<Change> =>
      writer
        .change(prepare, this.validator, deadline)
        .catch((error: unknown) => (error instanceof RowsNeeded ? inOwnTurn() : Promise.reject(error)));
    const change = await (alone ? inOwnTurn() : inGroup()).finally(() => memory.close());
    return { result, counts: countsOf(change) };
  }
}

function countsOf({ added, removed }: Change): WriteCounts {
  return { added: sizeOf(added), removed: sizeOf(removed) };
}

/** Found without parsing. A bracket or a comma within quotes counts too, so text that is full of them is overcharged. */
function bytesFor({ atoms, text }: AtomsInput): number {
  let bytes = (text?.length ?? 0) * CHANGE_BYTES.character;
  for (let at = 0; text && at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === 0x28) bytes += CHANGE_BYTES.atom + CHANGE_BYTES.term;
    else if (code === 0x2c || code === 0x2e) bytes += CHANGE_BYTES.term;
  }
  for (const { terms } of atoms ?? []) {
    bytes += CHANGE_BYTES.atom;
    for (const term of terms) bytes += CHANGE_BYTES.term + String(term).length * CHANGE_BYTES.character;
  }
  return bytes;
}

function charge(memory: MemoryBudget, bytes: number): void {
  const [needed, free] = [bytes, memory.available].map((amount) => Math.round(amount / 2 ** 20));
  if (bytes > memory.available)
    throw limitExceeded(
      'limits.maxMemoryMb',
      `The change needs about ${needed} MB, and ${free} MB are free. Nothing was written. Send smaller changes, or use "bering load"`,
    );
  memory.charge(bytes);
}
