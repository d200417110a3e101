import type { GraphQLResolveInfo } from 'graphql';
import type { KnowledgeBase, QueryApi, ReadTransaction, WriteTransaction } from '../knowledge/index.js';
import { changeAs } from '../knowledge/policies/index.js';
import { limitExceeded } from '../logic/index.js';
import type { Report } from '../query/index.js';
import { Deadline } from '../store/index.js';
import type { Caller } from './access.js';

const VALUE_BYTES = 48;

export type Path = GraphQLResolveInfo['path'];

/** What the resolvers of one request, or of one subscription event, share. */
export class RequestContext {
  readonly deadline: Deadline;
  /** Values to put into the result after execution, in place of an empty stand-in. */
  readonly inserts: { path: Path; value: unknown }[] = [];
  /** Parts of the result that differ on each run, and so tell nothing of a change. */
  readonly volatile: Path[] = [];
  /** The results of the mutation fields whose change has been made, by their keys in the reply. */
  readonly committed: Map<string, unknown> = new Map();
  private readonly readings: ReadTransaction[] = [];
  private current: { transaction: ReadTransaction; enquiry: QueryApi; kept: Map<object, unknown> } | undefined;
  private spent: number = 0;

  constructor(
    readonly kb: KnowledgeBase,
    readonly caller: Caller,
    readonly isLive: boolean = false,
  ) {
    this.deadline = new Deadline(kb.limits.timeoutMs);
  }

  /** All fields read the same version of the atoms, until a mutation makes a new one. */
  get transaction(): ReadTransaction {
    return this.open().transaction;
  }

  get enquiry(): QueryApi {
    return this.open().enquiry;
  }

  /** Those that belong to no `answers` field. */
  get warnings(): string[] {
    return [...new Set(this.readings.flatMap(({ warnings }) => [...warnings]))];
  }

  get reports(): Report[] {
    return this.readings.flatMap((transaction) => [transaction, ...transaction.outcomes].map(({ report }) => report));
  }

  /** A value, such as a DataLoader, that lasts as long as the reading. */
  perReading<T>(key: object, make: () => T): T {
    const { kept } = this.open();
    if (!kept.has(key)) kept.set(key, make());
    return kept.get(key) as T;
  }

  /** Counts values of the reply, and the memory of the objects that will hold them. */
  spend(values: number, bytesEach: number = VALUE_BYTES): void {
    const { maxCost } = this.kb.limits;
    if ((this.spent += values) > maxCost)
      throw limitExceeded('limits.maxCost', `The reply would hold more than ${maxCost} values`);
    if (bytesEach) this.transaction.memory.charge(values * bytesEach);
  }

  /** Makes one change. `work` may run more than once. */
  transact<T>(work: (transaction: WriteTransaction) => Promise<T>): Promise<T> {
    const { grant } = this.caller;
    if (grant) return this.anew(() => changeAs(grant, this.kb.changes, work, this.deadline));
    return this.mutate(async () => (await this.kb.changes.transact(work, this.deadline)).result);
  }

  /** Runs work that only an admin may ask for. What is read afterwards shows it. */
  async mutate<T>(work: () => Promise<T>): Promise<T> {
    if (this.caller.refusal) throw this.caller.refusal;
    return this.anew(work);
  }

  /** Throws unless the caller is an admin, or its write rights cover this field of Mutation. */
  requireMutation(name: string): void {
    const { refusal, grant } = this.caller;
    if (refusal && !grant?.mutations.has(name)) throw refusal;
  }

  private anew<T>(work: () => Promise<T>): Promise<T> {
    this.current?.transaction.close();
    this.current = undefined;
    return work();
  }

  /** Stops what still runs, as when one field's error has already decided the reply. */
  close(): void {
    this.deadline.end();
    this.current?.transaction.close();
  }

  private open(): NonNullable<RequestContext['current']> {
    if (this.current) return this.current;
    this.deadline.check();
    const transaction = this.kb.read({ visible: this.caller.visible, deadline: this.deadline, isFresh: this.isLive });
    this.readings.push(transaction);
    return (this.current = { transaction, enquiry: this.kb.within(transaction), kept: new Map() });
  }
}
