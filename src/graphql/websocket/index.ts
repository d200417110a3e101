import { IncomingMessage, STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';
import { handleProtocols } from 'graphql-ws';
import { WebSocketServer } from 'ws';
import { BeringError, badInput, limitExceeded } from '../../logic/index.js';
import { Session, type SessionSetting } from './session.js';

const ASKS_TO_UPGRADE = Symbol();

/** Node hands every request with `Upgrade` to the upgrade listener. One that offers HTTP/2, as Java's client does, must be served as usual. */
export class UpgradableRequest extends IncomingMessage {
  declare [ASKS_TO_UPGRADE]: boolean | null;

  get upgrade(): boolean {
    return (
      Boolean(this[ASKS_TO_UPGRADE]) && (this.method === 'CONNECT' || /^websocket$/i.test(this.headers.upgrade ?? ''))
    );
  }

  set upgrade(asks: boolean | null) {
    this[ASKS_TO_UPGRADE] = asks;
  }
}

/** `/graphql` over WebSocket. */
export class WebSockets {
  private readonly server: WebSocketServer;
  private readonly sessions: Set<Session> = new Set();
  private isClosing: boolean = false;

  constructor(private readonly setting: SessionSetting) {
    const maxPayload = setting.operations.setting.kb.limits.maxBodyBytes;
    this.server = new WebSocketServer({ noServer: true, maxPayload, handleProtocols });
  }

  upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): void {
    if (this.isClosing) return void socket.destroy();
    const refusal = this.refusalOf(request);
    if (refusal) return refuse(socket, ...refusal);
    this.server.handleUpgrade(request, socket, head, (webSocket) => {
      const session = new Session(webSocket, request, this.setting);
      this.sessions.add(session);
      webSocket.on('close', () => this.sessions.delete(session));
    });
  }

  /** Lets queries and mutations under way end. Clients take the closing for a reason to connect again. */
  close(): void {
    this.isClosing = true;
    for (const session of this.sessions) session.goAway();
  }

  terminate(): void {
    for (const client of this.server.clients) client.terminate();
  }

  private refusalOf(request: IncomingMessage): [number, BeringError] | undefined {
    const { rate, operations } = this.setting;
    const { maxSubscriptions } = operations.setting.kb.limits;
    if (!rate.admits(request)) return [429, rate.refusal];
    if (!/^\/graphql\/?(?:\?|$)/.test(request.url!)) return [404, badInput('The API is at /graphql.')];
    if (!this.trusts(request))
      return [403, new BeringError('FORBIDDEN', 'Pages from this origin need to be listed under cors.origins')];
    if (this.sessions.size < maxSubscriptions) return undefined;
    return [503, limitExceeded('limits.maxSubscriptions', `The gateway already has ${maxSubscriptions} WebSockets`)];
  }

  /** Browsers let any page open a WebSocket, and leave this test to the server. */
  private trusts({ headers: { origin, host } }: IncomingMessage): boolean {
    const { origins } = this.setting;
    if (origin === undefined || origins.includes(origin) || origins.includes('*')) return true;
    return URL.canParse(origin) && new URL(origin).host === host;
  }
}

function refuse(socket: Duplex, status: number, { message, code, details }: BeringError): void {
  const body = JSON.stringify({ errors: [{ message, extensions: { code, ...details } }] });
  const head = `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nConnection: close\r\nContent-Type: application/json`;
  socket.on('error', () => undefined);
  socket.end(`${head}\r\nContent-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`, () => socket.destroy());
}
