import { z } from 'zod';
import { BeringError, storeUnavailable, type ErrorCode } from '../../logic/index.js';
import type { Deadline, StoreOptions } from '../../store/index.js';
import { PEER_PATH, PROTOCOL, WireTerms, faultIn, trailOf, type Call, type GatewayId } from '../../store/peer/index.js';
import { HttpClient, Refusal, linesOf, type Transport } from '../http/index.js';

const errorShape = z.object({ code: z.string(), message: z.string() });
const lineShape = z.object({
  value: z.unknown().optional(),
  end: z.boolean().optional(),
  error: errorShape.optional(),
});
const refusalShape = z.object({
  errors: z.tuple([z.object({ message: z.string(), extensions: errorShape.pick({ code: true }) })]),
});

/** These are about the request, so they mean here what they mean there. Any other makes the peer unavailable. */
const PASSED_ON: readonly ErrorCode[] = ['BAD_INPUT', 'LIMIT_EXCEEDED', 'CONSTRAINT_VIOLATED'];

/** Sends calls to another gateway, and checks the shape of what comes back. */
export class PeerClient {
  private readonly client: HttpClient;
  private readonly url: string;
  private readonly name: string;

  constructor(
    transport: Transport,
    url: string,
    token: string | undefined,
    readonly ownId: () => GatewayId,
    options: StoreOptions,
  ) {
    const address = new URL(url);
    address.pathname = address.pathname.replace(/(?:\/graphql)?\/?$/, PEER_PATH);
    this.url = address.href;
    this.name = options.name;
    this.client = new HttpClient(transport, token && `Bearer ${token}`, options);
  }

  get terms(): WireTerms {
    return new WireTerms(this.ownId());
  }

  async *values<T>(call: Call, shape: z.ZodType<T>, deadline: Deadline): AsyncIterable<T> {
    const body = JSON.stringify({ protocol: PROTOCOL, trail: [...trailOf(deadline), this.ownId()], ...call });
    const post = { url: this.url, type: 'application/json', accept: 'application/x-ndjson', body };
    let hasEnded = false;
    try {
      for await (const lines of linesOf(this.client.post(post, deadline))) {
        for (const line of lines) {
          const { value, end = false, error } = lineShape.parse(JSON.parse(line));
          if (error) throw this.passOn(error, call);
          if (!(hasEnded = end)) yield shape.parse(value);
        }
      }
    } catch (error) {
      throw this.fault(error, call);
    }
    if (!hasEnded) throw this.unavailable('its reply stops short, or what answers there is no Bering gateway');
  }

  async value<T>(call: Call, shape: z.ZodType<T>, deadline: Deadline): Promise<T> {
    let only: T | undefined;
    for await (const value of this.values(call, shape, deadline)) only = value;
    if (only === undefined) throw this.unavailable('its reply is empty');
    return only;
  }

  unavailable(reason: string): BeringError {
    return storeUnavailable(this.name, reason);
  }

  close(): void {
    this.client.close();
  }

  private fault(error: unknown, call: Call): unknown {
    const stranger = `what answers there is no Bering gateway (setting: stores.${this.name}.url)`;
    if (error instanceof z.ZodError) return this.unavailable(`its reply is malformed, at ${faultIn(error)}`);
    if (error instanceof SyntaxError) return this.unavailable(stranger);
    if (!(error instanceof Refusal)) return error;
    const refusal = refusalShape.safeParse(jsonOrNothing(error.body)).data?.errors[0];
    if (refusal && error.status !== 404 && error.status !== 405)
      return this.passOn({ ...refusal.extensions, message: refusal.message }, call);
    return this.unavailable(error.status < 500 ? `${error.message}, so ${stranger}` : `it answered ${error.message}`);
  }

  private passOn({ code, message }: z.output<typeof errorShape>, { call }: Call): BeringError {
    const passed = call !== 'describe' && PASSED_ON.find((known) => known === code);
    if (passed) return new BeringError(passed, `The gateway "${this.name}" says: ${message}`, { store: this.name });
    if (code !== 'UNAUTHENTICATED' && code !== 'FORBIDDEN') return this.unavailable(`it says: ${message}`);
    const setting = `(setting: stores.${this.name}.token)`;
    if (call !== 'write') return this.unavailable(`it says: ${message} ${setting}`);
    return new BeringError('FORBIDDEN', `The gateway "${this.name}" says: ${message} ${setting}`, { store: this.name });
  }
}

function jsonOrNothing(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
