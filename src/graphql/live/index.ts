import { print, type DocumentNode, type ExecutionArgs } from 'graphql';
import type { Commit } from '../../federation/index.js';
import { limitExceeded } from '../../logic/index.js';
import type { Call } from '../call.js';
import { LiveQuery, type LiveSetting } from './live-query.js';
import { Subscriber } from './subscriber.js';
import { Turns } from './turns.js';
import { ViewWatch } from './view-watch.js';

const EXPIRED = JSON.stringify({
  errors: [{ message: 'The bearer token has expired', extensions: { code: 'UNAUTHENTICATED' } }],
});

/** All subscriptions. Those with equal documents, variables and visibility share one live query. */
export class Subscriptions {
  private readonly queries: Map<string, LiveQuery> = new Map();
  private readonly subscribers: Set<Subscriber> = new Set();
  private readonly turns: Turns = new Turns();
  private readonly watches: readonly ViewWatch[];
  private readonly printed: WeakMap<DocumentNode, string> = new WeakMap();
  private readonly onCommit: (commit: Commit) => void = (commit): void =>
    this.queries.forEach((query) => query.notice(commit));
  private readonly onRules: () => void = (): void => this.queries.forEach((query) => query.wake());

  constructor(private readonly setting: LiveSetting) {
    this.watches = setting.kb.federation.handles.map((handle) => new ViewWatch(handle, setting.pollMs));
    setting.kb.federation.events.on('commit', this.onCommit);
    setting.kb.events.on('rules', this.onRules);
  }

  get counts(): { subscribers: number; queries: number } {
    return { subscribers: this.subscribers.size, queries: this.queries.size };
  }

  subscribe({ schema, document, variableValues, operationName }: ExecutionArgs, call: Call): Subscriber {
    const { id, caller, log } = call;
    const { maxSubscriptions } = this.setting.kb.limits;
    if (this.subscribers.size >= maxSubscriptions)
      throw limitExceeded('limits.maxSubscriptions', `The gateway already serves ${maxSubscriptions} subscriptions`);
    if (!this.printed.has(document)) this.printed.set(document, print(document));
    const key = JSON.stringify([caller.view, operationName ?? null, variableValues ?? {}, this.printed.get(document)]);
    const query =
      this.queries.get(key) ??
      new LiveQuery(
        { schema, document, variableValues, operationName },
        { id, caller, log },
        this.setting,
        this.turns,
        this.watches,
      );
    this.queries.set(key, query);
    const lasts = (caller.expires ?? Infinity) - Date.now();
    const expiry = lasts < 2 ** 31 ? setTimeout(() => subscriber.end({ stringify: () => EXPIRED }), lasts) : undefined;
    const subscriber: Subscriber = new Subscriber(query, () => {
      clearTimeout(expiry);
      this.subscribers.delete(subscriber);
      if (query.listeners.size) return;
      query.stop();
      this.queries.delete(key);
    });
    this.subscribers.add(subscriber);
    call.onLeave(() => subscriber.end());
    return subscriber;
  }

  close(): void {
    this.setting.kb.federation.events.off('commit', this.onCommit);
    this.setting.kb.events.off('rules', this.onRules);
    for (const subscriber of this.subscribers) subscriber.end();
  }
}
