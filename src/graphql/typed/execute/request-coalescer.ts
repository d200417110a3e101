import type { GraphQLResolveInfo } from 'graphql';
import type { ReadTransaction } from '../../../knowledge/index.js';
import { RequestContext } from '../../context.js';
import type { TypedObject } from './level.js';

type Objects = (TypedObject | null)[];

/** Reads one object for each key. */
export type ObjectReader<Key> = (context: RequestContext, keys: readonly Key[]) => Promise<Objects>;

interface Asker<Key> {
  readonly context: RequestContext;
  readonly transaction: ReadTransaction;
  readonly keys: readonly Key[];
  /** Undefined tells it to read on its own. */
  resolve(objects: Objects | undefined): void;
}

const MOST_KEYS = 1000;
/** While this many reads are under way, new requests gather until one ends, or for a few milliseconds. */
const BUSY = 2;
const GATHER_MS = 10;
/** The longest that one request can be held up by another's objects. */
const PATIENCE_MS = 1000;
/** How long a query is not shared after that has failed. */
const REST_MS = 10_000;

/** Whether this is all that the request reads, so that a shared read within the limits keeps it within them too. */
export function isAlone({ operation: { selectionSet }, fieldNodes }: GraphQLResolveInfo): boolean {
  return selectionSet.selections.length === 1 && selectionSet.selections[0] === fieldNodes[0];
}

/**
 * A small query spends its time on the way to the stores, not in them. So requests with the same query that arrive
 * together are read as one, if they see the same version under the same role and rules. Nothing is
 * kept. After any error or warning each is read on its own, and so gets just what is its own.
 */
export class Sharing<Key> {
  private waiting: Asker<Key>[] = [];
  private keyCount: number = 0;
  private underWay: number = 0;
  private timer: NodeJS.Timeout | undefined;
  private restsUntil: number = 0;

  constructor(private readonly readAlone: ObjectReader<Key>) {}

  async read(context: RequestContext, keys: readonly Key[]): Promise<Objects> {
    if (!this.admits(context, keys)) return this.readAlone(context, keys);
    const { transaction } = context;
    this.keyCount += keys.length;
    const shared = await new Promise<Objects | undefined>((resolve) => {
      if (this.waiting.push({ context, transaction, keys, resolve }) > 1) return;
      if (this.underWay < BUSY) setImmediate(() => void this.serve());
      else this.timer = setTimeout(() => void this.serve(), GATHER_MS);
    });
    context.deadline.check();
    return shared ?? this.counted(context, keys);
  }

  private async counted(context: RequestContext, keys: readonly Key[]): Promise<Objects> {
    this.underWay++;
    try {
      return await this.readAlone(context, keys);
    } finally {
      if (--this.underWay < BUSY && this.timer) void this.serve();
    }
  }

  private admits(context: RequestContext, keys: readonly Key[]): boolean {
    const first = this.waiting[0]?.context ?? context;
    const fits = keys.length > 0 && this.keyCount + keys.length <= MOST_KEYS;
    return fits && !context.isLive && first.caller.view === context.caller.view && performance.now() >= this.restsUntil;
  }

  private async serve(): Promise<void> {
    const askers = this.waiting;
    clearTimeout(this.timer);
    [this.waiting, this.keyCount, this.timer] = [[], 0, undefined];
    if (askers.length > 1) await this.readTogether(askers).catch(() => (this.restsUntil = performance.now() + REST_MS));
    for (const { resolve } of askers) resolve(undefined);
  }

  private async readTogether(askers: readonly Asker<Key>[]): Promise<void> {
    const { kb, caller, deadline } = askers[0]!.context;
    const shared = new RequestContext(kb, caller);
    const timer = setTimeout(() => shared.deadline.cancel(), Math.min(PATIENCE_MS, deadline.remainingMs));
    try {
      const { transaction } = shared;
      const alike = askers.filter(
        ({ transaction: { roleContext, version } }) =>
          roleContext === transaction.roleContext && version === transaction.version,
      );
      transaction.report.step(`read together for ${alike.length} requests:`);
      const objects = await this.counted(
        shared,
        alike.flatMap(({ keys }) => keys),
      );
      if (transaction.warnings.size || !transaction.complete) throw new Error('The warnings may not concern them all');
      let end = 0;
      for (const { transaction: own, keys, resolve } of alike) {
        own.outcomes.push(transaction);
        resolve(objects.slice(end, (end += keys.length)));
      }
    } finally {
      clearTimeout(timer);
      shared.close();
    }
  }
}
