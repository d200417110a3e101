import type { StoreHandle } from '../../federation/index.js';
import { BeringError, hasCode, makeAtom, type Atom, type Predicate, type Term } from '../../logic/index.js';
import { Deadline, type RowTransaction } from '../../store/index.js';
import type { Changes } from '../changes.js';
import type { ReadTransaction } from '../read-transaction.js';
import { WriteTransaction } from '../write-transaction.js';
import type { GuardedTransaction } from './guarded-transaction.js';
import type { WriteOperation } from './policy.js';
import { WriteCheck, type Edits } from './write-check.js';
import type { WriteGrant } from './write-grant.js';

/** Makes a change for a caller who is no admin, in a turn of its own. */
export async function changeAs<T>(
  grant: WriteGrant,
  changes: Changes,
  work: (transaction: WriteTransaction) => Promise<T>,
  deadline: Deadline,
): Promise<T> {
  let isAuthorised = false;
  const authorised = async (transaction: WriteTransaction): Promise<T> => {
    const result = await work(transaction);
    await (transaction as GuardedWrite).authorise();
    isAuthorised = true;
    return result;
  };
  try {
    return (await changes.transact(authorised, deadline, true, (...parts) => new GuardedWrite(grant, ...parts))).result;
  } catch (error) {
    throw isAuthorised ? discreet(error, grant) : error;
  }
}

/** A broken constraint is reported with the atoms or the row that break it, and those may be hidden. */
function discreet(error: unknown, { visible }: WriteGrant): unknown {
  if (!visible || !hasCode(error, 'CONSTRAINT_VIOLATED')) return error;
  return new BeringError(
    'CONSTRAINT_VIOLATED',
    'Nothing was changed. The change would break a constraint, such as a key.',
  );
}

/** A change by a caller who is no admin. It reads only what that caller sees, and notes its edits, to rows too. */
class GuardedWrite extends WriteTransaction {
  private readonly edits: Edits = { added: [], removed: [], inserted: new Set() };

  constructor(
    private readonly grant: WriteGrant,
    ...parts: ConstructorParameters<typeof WriteTransaction>
  ) {
    super(...parts);
  }

  override add(atom: Atom): void {
    this.edits.added.push(atom);
    super.add(atom);
  }

  override remove(atom: Atom): void {
    this.edits.removed.push(atom);
    super.remove(atom);
  }

  override async rowsOf(handle: StoreHandle): Promise<RowTransaction> {
    const rows = await super.rowsOf(handle);
    const { added, removed, inserted } = this.edits;
    const refuse = (error: unknown): never => {
      throw discreet(error, this.grant);
    };
    return {
      isExclusive: rows.isExclusive,
      lock: rows.lock.bind(rows),
      footprint: rows.footprint.bind(rows),
      mark: rows.mark.bind(rows),
      commit: rows.commit.bind(rows),
      close: rows.close.bind(rows),
      insert: async (type, subject, properties, cleared): Promise<Term> => {
        this.require('create', type);
        const member = await rows.insert(type, subject, properties, cleared).catch(refuse);
        inserted.add(member);
        added.push(makeAtom(type.name, [member]));
        for (const { predicate, terms } of properties)
          added.push({ predicate, terms: terms.map((term) => (term === subject ? member : term)) });
        // To keep a column from its default is to set it.
        for (const { name } of cleared) removed.push({ predicate: name, terms: [member, member] });
        return member;
      },
      update(add: readonly Atom[], remove: readonly Atom[]): Promise<void> {
        for (const atom of add) added.push(atom);
        for (const atom of remove) removed.push(atom);
        return rows.update(add, remove).catch(refuse);
      },
      delete: (type, subject): Promise<void> => {
        this.require('delete', type);
        removed.push(makeAtom(type.name, [subject]));
        return rows.delete(type, subject).catch(refuse);
      },
    };
  }

  /** Throws unless the caller may make all the edits. Nothing is committed yet, and the rows that were written are locked. */
  async authorise(): Promise<void> {
    if (!this.edits.added.length && !this.edits.removed.length) return;
    this.showEdits();
    // A read under any other deadline is outside the database's transaction, and so finds the rows as they were.
    const outside = new Deadline(this.deadline.remainingMs);
    const before = this.contexts.read({ visible: this.grant.byRole, deadline: outside }) as GuardedTransaction;
    const after = super.open(this.grant.byRole) as GuardedTransaction;
    try {
      const leftovers = await new WriteCheck(this.grant, this.edits, before, after, this.federation).run();
      for (const atom of leftovers) super.remove(atom);
    } finally {
      outside.end();
      before.close();
      after.close();
    }
  }

  protected override open(): ReadTransaction {
    return super.open(this.grant.visible);
  }

  /** Keeps what is sure to be refused from reaching the database. */
  private require(operation: WriteOperation, { name }: Predicate): void {
    const rights = this.grant.byRole.rows!.security.roles.flatMap(({ write }) => write);
    if (!rights.some(({ type, operations }) => type === name && operations.has(operation)))
      throw new BeringError('FORBIDDEN', `Nothing was changed. This role may not ${operation} a member of ${name}.`);
  }
}
