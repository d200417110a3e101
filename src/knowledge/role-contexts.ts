import type { Change, Federation } from '../federation/index.js';
import { MemoryBudget } from '../query/index.js';
import { Deadline } from '../store/index.js';
import { RoleContext } from './role-context.js';
import type { KnowledgeOptions, Visibility } from './options.js';
import { ReadTransaction } from './read-transaction.js';
import type { Rulebook } from './rulebook.js';

export interface TransactionOptions {
  /** By default everything is visible. */
  readonly visible?: Visibility | undefined;
  /** By default `limits.timeoutMs` from now. */
  readonly deadline?: Deadline | undefined;
  /** A change that has not been made, to read as if it were. */
  readonly after?: Change | undefined;
}

/** Each context may hold derived atoms, so only this many roles keep theirs. */
const MAX_ROLES = 32;
export const PROCESS_MEMORY = MemoryBudget.ofProcess();

/** One rulebook, with a context for each role that has read under it. */
export class RoleContexts {
  private readonly whole: RoleContext;
  private readonly byRole: Map<Visibility, RoleContext> = new Map();

  /** Throws if the rules are unsafe or have a cycle through negation. */
  constructor(
    readonly rulebook: Rulebook,
    private readonly federation: Federation,
    private readonly options: KnowledgeOptions,
  ) {
    this.whole = this.make(undefined);
  }

  of(visible: Visibility | undefined): RoleContext {
    if (!visible) return this.whole;
    const roleContext = this.byRole.get(visible) ?? this.make(visible);
    this.byRole.delete(visible);
    this.byRole.set(visible, roleContext);
    if (this.byRole.size > MAX_ROLES) {
      const [role, oldest] = this.byRole.entries().next().value!;
      this.byRole.delete(role);
      oldest.release().catch(() => undefined);
    }
    return roleContext;
  }

  read({ visible, deadline, after }: TransactionOptions = {}): ReadTransaction {
    const { limits } = this.options;
    const memory = PROCESS_MEMORY.child(limits.maxMemoryMb);
    return new ReadTransaction(
      this.of(visible),
      this.federation,
      limits,
      deadline ?? new Deadline(limits.timeoutMs),
      memory,
      after,
    );
  }

  /** Runs work in a transaction of its own. */
  async using<T>(options: TransactionOptions, work: (transaction: ReadTransaction) => Promise<T>): Promise<T> {
    await this.federation.catchUp();
    const transaction = this.read(options);
    try {
      return await work(transaction);
    } finally {
      transaction.close();
    }
  }

  /** Transactions that are still open keep their contexts until they close. */
  async release(): Promise<void> {
    await Promise.all([this.whole, ...this.byRole.values()].map((roleContext) => roleContext.release()));
  }

  private make(visible: Visibility | undefined): RoleContext {
    return new RoleContext(this.rulebook.theory, visible, this.federation, this.options, PROCESS_MEMORY);
  }
}
