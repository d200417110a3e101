import type { StoreHandle } from '../../federation/index.js';
import { BeringError, hasCode, type Atom } from '../../logic/index.js';
import type { Deadline, RowTransaction } from '../../store/index.js';
import type { Changes } from '../changes.js';
import type { ReadTransaction } from '../read-transaction.js';
import { WriteTransaction } from '../write-transaction.js';
import type { GuardedTransaction } from './guarded-transaction.js';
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

/** A change by a caller who is no admin. It reads only what that caller sees, and notes its edits. */
class GuardedWrite extends WriteTransaction {
  private readonly edits: Edits = { added: [], removed: [] };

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

  /** Edits of rows do not pass through `add` and `remove`, so they could not be checked. */
  override rowsOf({ name }: StoreHandle): Promise<RowTransaction> {
    return Promise.reject(new BeringError('FORBIDDEN', `Only an admin may write the rows of store "${name}"`));
  }

  /** Throws unless the caller may make all the edits. Nothing is committed yet. */
  async authorise(): Promise<void> {
    if (!this.edits.added.length && !this.edits.removed.length) return;
    this.showEdits();
    const before = this.contexts.read({ visible: this.grant.byRole, deadline: this.deadline }) as GuardedTransaction;
    const after = super.open(this.grant.byRole) as GuardedTransaction;
    try {
      const leftovers = await new WriteCheck(this.grant, this.edits, before, after, this.federation).run();
      for (const atom of leftovers) super.remove(atom);
    } finally {
      before.close();
      after.close();
    }
  }

  protected override open(): ReadTransaction {
    return super.open(this.grant.visible);
  }
}
