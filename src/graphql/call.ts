import type { Logger } from 'pino';
import type { MemoryBudget } from '../query/index.js';
import type { Caller } from './access.js';

/** One operation that a client asked for, whichever transport brought it. */
export interface Call {
  readonly id: string;
  readonly start: number;
  readonly caller: Caller;
  readonly log: Logger;
  /** For what the request itself takes, until the reply has gone. */
  readonly memory: MemoryBudget;
  /** For logs and metrics. */
  operation: string;
  operationName: string | undefined;
  readonly codes: string[];
  readonly onUnexpected: (cause: unknown) => void;
  /** Calls the listener once the client wants no more, at once if that is so already. Gives what takes it off again. */
  onLeave(listener: () => void): () => void;
}
