import { print, type DocumentNode, type ExecutionArgs } from 'graphql';
import type { Commit } from '../../federation/index.js';
import { limitExceeded } from '../../logic/index.js';
import type { Caller } from '../access.js';
import type { Call } from '../call.js';
import { formatErrors, presentErrors } from '../errors.js';
import { LiveQuery, type LiveSetting } from './live-query.js';
import { Subscriber } from './subscriber.js';
import { Turns } from './turns.js';
import { ViewWatch } from './view-watch.js';

const EXPIRED = JSON.stringify({
  errors: [{ message: 'The bearer token has expired', extensions: { code: 'UNAUTHENTICATED' } }],
});

/** What a subscription becomes under a new schema and new access, or why it cannot go on. */
export type Renewal =
  { readonly args: ExecutionArgs; readonly caller: Caller } | { readonly errors: readonly unknown[] };

/** All subscriptions. Those with equal documents, variables and visibility share one live query. */
export class Subscriptions {
  private readonly queries: Map<string, LiveQuery> = new Map();
  private readonly subscribers: Map<Subscriber, { key: string; readonly args: ExecutionArgs; readonly call: Call }> =
    new Map();
  private readonly turns: Turns = new Turns();
  private watches: readonly ViewWatch[] = [];
  private readonly printed: WeakMap<DocumentNode, string> = new WeakMap();
  private readonly onCommit: (commit: Commit) => void = (commit): void =>
    this.queries.forEach((query) => query.notice(commit));
  private readonly onRules: () => void = (): void => this.queries.forEach((query) => query.wake());

  constructor(private setting: LiveSetting) {
    this.listen();
  }

  get counts(): { subscribers: number; queries: number } {
    return { subscribers: this.subscribers.size, queries: this.queries.size };
  }

  subscribe(args: ExecutionArgs, call: Call): Subscriber {
    const { maxSubscriptions } = this.setting.kb.limits;
    if (this.subscribers.size >= maxSubscriptions)
      throw limitExceeded('limits.maxSubscriptions', `The gateway already serves ${maxSubscriptions} subscriptions`);
    const [key, query] = this.queryFor(args, call, call.caller);
    const place = { key, args, call };
    const lasts = (call.caller.expires ?? Infinity) - Date.now();
    const expiry = lasts < 2 ** 31 ? setTimeout(() => subscriber.end({ stringify: () => EXPIRED }), lasts) : undefined;
    const subscriber: Subscriber = new Subscriber(query, () => {
      clearTimeout(expiry);
      this.subscribers.delete(subscriber);
      if (subscriber.query.listeners.size) return;
      subscriber.query.stop();
      if (this.queries.get(place.key) === subscriber.query) this.queries.delete(place.key);
    });
    this.subscribers.set(subscriber, place);
    call.onLeave(() => subscriber.end());
    return subscriber;
  }

  /** Lets go of the knowledge base. The subscribers wait for `resume`. */
  suspend(): void {
    this.setting.kb.federation.events.off('commit', this.onCommit);
    this.setting.kb.events.off('rules', this.onRules);
    for (const query of this.queries.values()) query.stop();
    this.queries.clear();
  }

  async resume(setting: LiveSetting, renew: (args: ExecutionArgs, call: Call) => Promise<Renewal>): Promise<void> {
    this.setting = setting;
    this.listen();
    const moves = [...this.subscribers].map(async ([subscriber, place]) => {
      const renewal = await renew(place.args, place.call).catch((error: unknown) => ({ errors: [error] }));
      if (!this.subscribers.has(subscriber)) return;
      if ('errors' in renewal) {
        const text = JSON.stringify({ errors: formatErrors(presentErrors(renewal.errors, place.call)) });
        return subscriber.end({ stringify: () => text });
      }
      const [key, query] = this.queryFor(renewal.args, place.call, renewal.caller);
      place.key = key;
      subscriber.moveTo(query);
    });
    await Promise.all(moves);
  }

  close(): void {
    for (const subscriber of this.subscribers.keys()) subscriber.end();
    this.suspend();
  }

  private listen(): void {
    const { kb, pollMs } = this.setting;
    this.watches = kb.federation.handles.map((handle) => new ViewWatch(handle, pollMs));
    kb.federation.events.on('commit', this.onCommit);
    kb.events.on('rules', this.onRules);
  }

  private queryFor(args: ExecutionArgs, { id, log }: Call, caller: Caller): [key: string, query: LiveQuery] {
    const { schema, document, variableValues, operationName } = args;
    if (!this.printed.has(document)) this.printed.set(document, print(document));
    const key = JSON.stringify([caller.view, operationName ?? null, variableValues ?? {}, this.printed.get(document)]);
    const operation = { schema, document, variableValues, operationName };
    if (!this.queries.has(key))
      this.queries.set(key, new LiveQuery(operation, { id, caller, log }, this.setting, this.turns, this.watches));
    return [key, this.queries.get(key)!];
  }
}
