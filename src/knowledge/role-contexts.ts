import type { Change, Federation } from '../federation/index.js';
import { EMPTY_THEORY } from '../logic/index.js';
import { MemoryBudget } from '../query/index.js';
import { Deadline } from '../store/index.js';
import { RoleContext } from './role-context.js';
import type { KnowledgeOptions, Visibility } from './options.js';
import { Exposure } from './policies/exposure.js';
import { GuardedTransaction } from './policies/guarded-transaction.js';
import type { RowAccess } from './policies/policy.js';
import { ReadTransaction } from './read-transaction.js';
import type { Rulebook } from './rulebook.js';

export interface TransactionOptions {
  /** By default everything is visible. */
  readonly visible?: Visibility | undefined;
  /** By default `limits.timeoutMs` from now. */
  readonly deadline?: Deadline | undefined;
  /** A change that has not been made, to read as if it were. */
  readonly after?: Change | undefined;
  /** Reads no rows that an earlier page left, since they miss direct changes to views. */
  readonly isFresh?: boolean | undefined;
}

/** Each context may hold derived atoms, so only this many roles keep theirs. */
const MAX_ROLES = 32;
export const PROCESS_MEMORY = MemoryBudget.ofProcess();

/** One rulebook, with a context for each role that has read under it. */
export class RoleContexts {
  private readonly whole: RoleContext;
  private readonly byRole: Map<object, RoleContext> = new Map();
  private exposure: Exposure | undefined;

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
    const key = visible.rows?.security ?? visible;
    const roleContext = this.byRole.get(key) ?? this.make(visible);
    this.byRole.delete(key);
    this.byRole.set(key, roleContext);
    if (this.byRole.size > MAX_ROLES) {
      const [role, oldest] = this.byRole.entries().next().value!;
      this.byRole.delete(role);
      oldest.release().catch(() => undefined);
    }
    return roleContext;
  }

  read({ visible, deadline, after, isFresh }: TransactionOptions = {}): ReadTransaction {
    const { limits } = this.options;
    const memory = PROCESS_MEMORY.child(limits.maxMemoryMb);
    if (visible?.rows) {
      const exposure = this.exposureFor(visible.rows);
      const roleContext = this.of(visible);
      const whole = this.read({ deadline, after, isFresh });
      return new GuardedTransaction(roleContext, this.federation, memory, whole, visible.rows, exposure, after);
    }
    return new ReadTransaction(
      this.of(visible),
      this.federation,
      limits,
      deadline ?? new Deadline(limits.timeoutMs),
      memory,
      after,
      isFresh,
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
    // What is true of all rows need not be true of those that a caller sees.
    const options = visible?.rows ? { ...this.options, dependencies: EMPTY_THEORY } : this.options;
    return new RoleContext(this.rulebook.theory, visible, this.federation, options, PROCESS_MEMORY);
  }

  private exposureFor({ security }: RowAccess): Exposure {
    const shapes = security.shapes.now(this.federation);
    if (this.exposure?.shapes !== shapes) this.exposure = new Exposure(shapes, this.whole, this.options.dependencies);
    return this.exposure;
  }
}
