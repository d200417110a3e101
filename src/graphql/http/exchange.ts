import { randomUUID } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Logger } from 'pino';
import { BeringError, type ErrorCode } from '../../logic/index.js';
import type { MemoryBudget } from '../../query/index.js';
import type { Caller } from '../access.js';
import type { Call } from '../call.js';
import { presentError } from '../errors.js';
import { causeForLog } from '../log.js';

const STATUSES: Partial<Record<ErrorCode, number>> = {
  UNAUTHENTICATED: 401,
  FORBIDDEN: 403,
  STORE_UNAVAILABLE: 503,
  DATA_DAMAGED: 500,
};

/** One HTTP request and its reply. */
export class Exchange implements Call {
  readonly id: string;
  readonly path: string;
  readonly start: number = performance.now();
  /** Set once the request is let in. */
  caller!: Caller;
  body: Buffer | undefined;
  /** For logs and metrics. */
  operation: string = 'invalid';
  operationName: string | undefined;
  readonly codes: string[] = [];
  readonly onUnexpected: (cause: unknown) => void = (cause): void =>
    this.log.error({ id: this.id, cause: causeForLog(cause) }, 'unexpected error');

  constructor(
    readonly request: IncomingMessage,
    readonly response: ServerResponse,
    readonly log: Logger,
    /** For what the request itself takes, until the reply has gone. */
    readonly memory: MemoryBudget,
  ) {
    const given = request.headers['x-request-id'];
    this.id = typeof given === 'string' && /^[\w.:-]{1,128}$/.test(given) ? given : randomUUID();
    this.path = request.url!.split('?', 1)[0]!;
    response.on('close', () => memory.close());
    response.setHeader('X-Request-Id', this.id);
    response.setHeader('X-Content-Type-Options', 'nosniff');
  }

  get parameters(): URLSearchParams {
    return new URLSearchParams(this.request.url!.slice(this.path.length));
  }

  onLeave(listener: () => void): () => void {
    if (this.response.destroyed) listener();
    else this.response.on('close', listener);
    return (): void => void this.response.off('close', listener);
  }

  send(status: number, type: string, body: string | Buffer): void {
    this.response.writeHead(status, { 'Content-Type': type, 'Content-Length': Buffer.byteLength(body) }).end(body);
  }

  sendJson(status: number, value: unknown): void {
    this.send(status, 'application/json; charset=utf-8', JSON.stringify(value));
  }

  /** Replies with the error in GraphQL's form. If a reply has begun, it is broken off, so that it cannot pass for whole. */
  refuse(error: unknown, status?: number): void {
    const { message, extensions } = presentError(error, this.onUnexpected);
    this.codes.push(String(extensions['code']));
    if (this.response.headersSent) return void this.response.destroy();
    status ??= error instanceof BeringError ? (STATUSES[error.code] ?? 400) : 500;
    if (status === 429) this.response.setHeader('Retry-After', '1');
    if (status === 401) this.response.setHeader('WWW-Authenticate', 'Bearer');
    this.sendJson(status, { errors: [{ message, extensions: { ...extensions, unexpected: undefined } }] });
  }
}
