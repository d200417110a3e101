import { randomUUID } from 'node:crypto';
import type { Logger } from 'pino';
import type { MemoryBudget } from '../../query/index.js';
import type { Caller } from '../access.js';
import type { Call } from '../call.js';
import { causeForLog } from '../log.js';

/** One operation on a WebSocket. */
export class SocketCall implements Call {
  readonly id: string = randomUUID();
  readonly start: number = performance.now();
  /** Set once the operation is let in. */
  caller!: Caller;
  operation: string = 'invalid';
  operationName: string | undefined;
  readonly codes: string[] = [];
  hasLeft: boolean = false;
  readonly onUnexpected: (cause: unknown) => void = (cause): void =>
    this.log.error({ id: this.id, cause: causeForLog(cause) }, 'unexpected error');
  private readonly listeners: Set<() => void> = new Set();

  constructor(
    readonly log: Logger,
    readonly memory: MemoryBudget,
  ) {}

  onLeave(listener: () => void): () => void {
    if (this.hasLeft) listener();
    else this.listeners.add(listener);
    return (): void => void this.listeners.delete(listener);
  }

  leave(): void {
    this.hasLeft = true;
    for (const listener of this.listeners) listener();
    this.listeners.clear();
  }
}
