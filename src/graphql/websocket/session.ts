import type { IncomingMessage } from 'node:http';
import type { GraphQLError } from 'graphql';
import { CloseCode, GRAPHQL_TRANSPORT_WS_PROTOCOL, MessageType } from 'graphql-ws';
import type { Logger } from 'pino';
import type { WebSocket } from 'ws';
import { BeringError } from '../../logic/index.js';
import type { Caller, Headers } from '../access.js';
import type { Call } from '../call.js';
import { formatErrors, presentErrors } from '../errors.js';
import { chargeBody } from '../http/body.js';
import type { RateLimit } from '../http/rate.js';
import type { Operations } from '../operations/index.js';
import { isRecord } from '../operations/params.js';
import { serialise } from '../reply.js';
import { countJsonValues } from '../text-size.js';
import { SocketCall } from './socket-call.js';

/** A reload changes what its fields hold. */
export interface SessionSetting {
  readonly operations: Operations;
  readonly rate: RateLimit;
  readonly log: Logger;
  /** The origins whose pages may connect. */
  readonly origins: readonly string[];
  /** Lets an operation begin, at once unless a reload is under way. `record` ends it. */
  admit(call: Call, headers: Headers): Promise<void> | undefined;
  identify(headers: Headers): Caller | Promise<Caller>;
  /** Hears of each operation as it ends. */
  record(call: Call): void;
}

const INIT_WAIT_MS = 10_000;
/** Often enough to keep a proxy from closing the connection. */
const PING_MS = 12_000;
const MISSED_PINGS = 5;
/** Of any message before the client is let in. */
const MOST_INIT_BYTES = 64 * 1024;
const MOST_BUFFERED_BYTES = 1024 * 1024;
const [GOING_AWAY, TOO_BIG, TRY_LATER] = [1001, 1009, 1013];

/**
 * One connection in the `graphql-transport-ws` protocol. The server in `graphql-ws` would serialise a shared result once
 * for each subscriber, and cannot cancel a query.
 */
export class Session {
  private readonly calls: Map<string, SocketCall> = new Map();
  private readonly timers: NodeJS.Timeout[];
  private headers: Headers | undefined;
  private isAcknowledged: boolean = false;
  private isGoingAway: boolean = false;
  private missedPings: number = 0;

  constructor(
    private readonly socket: WebSocket,
    private readonly request: IncomingMessage,
    private readonly setting: SessionSetting,
  ) {
    const giveUp = (): void => {
      if (!this.headers) this.close(CloseCode.ConnectionInitialisationTimeout, 'Connection initialisation timeout');
    };
    const ping = (): void => (this.missedPings++ < MISSED_PINGS ? socket.ping() : socket.terminate());
    this.timers = [setTimeout(giveUp, INIT_WAIT_MS), setInterval(ping, PING_MS)];
    socket
      .on('message', (data) => this.receive(data as Buffer))
      .on('pong', () => (this.missedPings = 0))
      // The library closes the connection itself, with the code that fits.
      .on('error', () => undefined)
      .on('close', () => this.end());
    if (socket.protocol !== GRAPHQL_TRANSPORT_WS_PROTOCOL)
      this.close(CloseCode.SubprotocolNotAcceptable, `The subprotocol must be ${GRAPHQL_TRANSPORT_WS_PROTOCOL}`);
  }

  /** Subscriptions are not completed, so that the client makes them again on its next connection. */
  goAway(): void {
    this.isGoingAway = true;
    for (const [id, call] of this.calls) if (call.operation === 'subscription') this.drop(id);
    if (!this.calls.size) this.close(GOING_AWAY, 'Going away');
  }

  private receive(data: Buffer): void {
    if (this.socket.readyState !== this.socket.OPEN) return;
    const { maxTokens } = this.setting.operations.setting.kb.limits;
    if (!this.isAcknowledged && data.length > MOST_INIT_BYTES) return this.close(TOO_BIG, 'The message is too large');
    if (data.length > maxTokens && countJsonValues(data) > maxTokens)
      return this.close(TOO_BIG, `The message holds more than ${maxTokens} values (setting: limits.maxTokens)`);
    const { type, id, payload } = parseObject(data);
    const hasId = typeof id === 'string' && id !== '';
    if (type === MessageType.Complete && hasId) return this.drop(id);
    if (type === MessageType.Subscribe && hasId && isRecord(payload)) return this.start(id, payload, data);
    const isPlain = payload === undefined || payload === null || isRecord(payload);
    if (!this.setting.rate.admits(this.request)) this.close(TRY_LATER, this.setting.rate.refusal.message);
    else if (type === MessageType.ConnectionInit && isPlain) void this.initialise(payload ?? {});
    else if (type === MessageType.Ping && isPlain) void this.send(`{"type":"${MessageType.Pong}"}`);
    else if (type !== MessageType.Pong) this.close(CloseCode.BadRequest, 'Invalid message received');
  }

  private async initialise(params: Record<string, unknown>): Promise<void> {
    if (this.headers) return this.close(CloseCode.TooManyInitialisationRequests, 'Too many initialisation requests');
    const given = Object.entries({ ...(isRecord(params['headers']) && params['headers']), ...params });
    const named = given.flatMap(([name, value]) => (value ? [[name.toLowerCase(), value] as const] : []));
    this.headers = { ...this.request.headers, ...Object.fromEntries(named) };
    try {
      const { expires = Infinity } = await this.setting.identify(this.headers);
      if (this.socket.readyState !== this.socket.OPEN) return;
      // The client connects again on this code, and asks for its connection parameters anew.
      const expire = (): void => this.close(CloseCode.Forbidden, 'The bearer token has expired');
      if (expires - Date.now() < 2 ** 31) this.timers.push(setTimeout(expire, expires - Date.now()));
      this.isAcknowledged = true;
      await this.send(`{"type":"${MessageType.ConnectionAck}"}`);
    } catch (error) {
      this.close(CloseCode.Forbidden, error instanceof BeringError ? error.message : 'Forbidden');
    }
  }

  private start(id: string, payload: unknown, data: Buffer): void {
    if (!this.isAcknowledged) return this.close(CloseCode.Unauthorized, 'Unauthorized');
    if (this.calls.has(id)) return this.close(CloseCode.SubscriberAlreadyExists, `Subscriber for ${id} already exists`);
    if (this.isGoingAway) return;
    const call = new SocketCall(this.setting.log, this.setting.operations.setting.kb.newBudget());
    this.calls.set(id, call);
    const reply = async (type: MessageType, text?: string | Buffer): Promise<void> => {
      if (call.hasLeft) return;
      // The id is free again as soon as the client hears of the end.
      if (type !== MessageType.Next) this.drop(id);
      const head = `{"id":${JSON.stringify(id)},"type":"${type}"`;
      await this.send(text === undefined ? `${head}}` : `${head},"payload":${text.toString()}}`);
    };
    const fail = (errors: readonly unknown[]): Promise<void> =>
      reply(MessageType.Error, JSON.stringify(formatErrors(presentErrors(errors, call))));
    void this.answer(payload, data, call, (text) => reply(MessageType.Next, text))
      .then((errors) => (errors ? fail(errors) : reply(MessageType.Complete)))
      .catch((error: unknown) => fail([error]))
      .finally(() => {
        call.memory.close();
        this.setting.record(call);
        if (this.isGoingAway) this.goAway();
      });
  }

  /** Gives the errors of an operation that cannot run. */
  private async answer(
    payload: unknown,
    data: Buffer,
    call: SocketCall,
    next: (text: string | Buffer) => Promise<void>,
  ): Promise<readonly GraphQLError[] | undefined> {
    await this.setting.admit(call, this.headers!);
    const { operations, rate, identify } = this.setting;
    if (!rate.admits(this.request)) throw rate.refusal;
    chargeBody(data, false, call.memory, operations.setting.kb.limits);
    // Asked anew, since a key may have been withdrawn. The connection's own timer sees to the token's expiry.
    call.caller = { ...(await identify(this.headers!)), expires: undefined };
    if (call.hasLeft) return undefined;
    const prepared = operations.prepare(payload, call);
    if ('errors' in prepared) return prepared.errors;
    if (prepared.kind === 'subscription') {
      if (this.isGoingAway) this.close(GOING_AWAY, 'Going away');
      for await (const event of operations.subscribe(prepared.args, call)) await next(event.stringify());
      return undefined;
    }
    const result = await operations.run(prepared.args, call, prepared.wantsPlan);
    if (!('data' in result)) return result.errors;
    await next(serialise(result, call));
    return undefined;
  }

  /** Resolves once the text has left, so a slow client skips results. While it reads nothing, nothing is read from it. */
  private send(text: string): Promise<void> {
    const { socket } = this;
    return new Promise((resolve) => {
      socket.send(text, () => {
        if (socket.isPaused && socket.bufferedAmount <= MOST_BUFFERED_BYTES) socket.resume();
        resolve();
      });
      if (socket.bufferedAmount > MOST_BUFFERED_BYTES) socket.pause();
    });
  }

  private drop(id: string): void {
    this.calls.get(id)?.leave();
    this.calls.delete(id);
  }

  private close(code: number, reason: string): void {
    // A reason has room for 123 bytes.
    this.socket.close(code, reason.replace(/[^ -~]/g, '?').slice(0, 123));
    this.end();
  }

  private end(): void {
    for (const timer of this.timers) clearTimeout(timer);
    for (const id of this.calls.keys()) this.drop(id);
  }
}

function parseObject(data: Buffer): Record<string, unknown> {
  try {
    const value: unknown = JSON.parse(data.toString());
    return isRecord(value) ? value : {};
  } catch {
    return {};
  }
}
