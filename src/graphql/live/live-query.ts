import type { ExecutionArgs, ExecutionResult, GraphQLError } from 'graphql';
import type { Logger } from 'pino';
import type { Commit } from '../../federation/index.js';
import type { KnowledgeBase } from '../../knowledge/index.js';
import { predicateKey, type Predicate } from '../../logic/index.js';
import type { Caller } from '../access.js';
import { RequestContext, type Path } from '../context.js';
import { formatErrors, presentError } from '../errors.js';
import { executeIn, replaceAt } from '../execution.js';
import { causeForLog, logSlowQuery } from '../log.js';
import type { Metrics } from '../metrics.js';
import type { Turns } from './turns.js';
import type { ViewWatch, Watcher } from './view-watch.js';

export interface LiveSetting {
  readonly kb: KnowledgeBase;
  /** How often to look again at views that give no sign of a change, and after an error. */
  readonly pollMs: number;
  readonly slowQueryMs: number;
  readonly metrics: Metrics;
}

/** The request that first asked for an operation. Its id is the one in the log. */
export interface Opener {
  readonly id: string;
  readonly caller: Caller;
  readonly log: Logger;
}

/** One distinct result, ready to send to any number of subscribers. */
export interface LiveEvent extends ExecutionResult {
  stringify(): string;
}

/** Changes that come closer together than this give one run. */
const MIN_PAUSE_MS = 20;
/** Running again cannot mend these. */
const FINAL_CODES: readonly unknown[] = ['BAD_INPUT', 'FORBIDDEN'];

/** An operation that is run again whenever what it read may have changed. Only its latest result is kept. */
export class LiveQuery implements Watcher {
  readonly listeners: Set<() => void> = new Set();
  latest: LiveEvent | undefined;
  /** The number of runs that have ended. */
  runs: number = 0;
  /** Whether the operation itself is at fault, so that no other result will follow. */
  isFinal: boolean = false;
  private fingerprint: string = '';
  private reads: ReadonlySet<string> | 'all' = 'all';
  private polls: boolean = false;
  private readsViews: boolean = false;
  private waiting: { runs: number; resolve: () => void }[] = [];
  private running: { context: RequestContext; missed: Set<string>; isStale: boolean } | undefined;
  private timer: NodeJS.Timeout | undefined;
  private isDue: boolean = false;
  private restsUntil: number = 0;
  private stopped: boolean = false;
  private wasSlow: boolean = false;
  private readonly start: () => void = (): void => void this.run().catch(this.onUnexpected);
  private readonly onUnexpected: (cause: unknown) => void = (cause): void =>
    this.opener.log.error({ id: this.opener.id, cause: causeForLog(cause) }, 'unexpected error');

  constructor(
    private readonly args: ExecutionArgs,
    private readonly opener: Opener,
    private readonly setting: LiveSetting,
    private readonly turns: Turns,
    private readonly watches: readonly ViewWatch[],
  ) {}

  /** How many runs must have ended for `latest` to show all that has happened up to now. */
  freshAfter(): number {
    const { running } = this;
    if (running?.missed.size || !(running || this.latest) || this.polls || this.readsViews) this.wake();
    return this.runs + (running ? 1 + Number(running.isStale) : Number(this.isDue));
  }

  notice({ predicates }: Commit): void {
    const keys = predicates.map(predicateKey);
    // What the run under way reads is not known until it ends.
    if (this.running) for (const key of keys) this.running.missed.add(key);
    else if (this.dependsOn(keys)) this.wake();
  }

  wake(): void {
    if (this.running) this.running.isStale = true;
    if (this.running || this.isDue || this.stopped) return;
    this.isDue = true;
    this.runIn(this.restsUntil - performance.now());
  }

  refresh(): Promise<void> {
    const runs = this.freshAfter();
    return new Promise((resolve) => this.waiting.push({ runs, resolve }));
  }

  stop(): void {
    this.stopped = true;
    for (const watch of this.watches) watch.delete(this);
    for (const { resolve } of this.waiting.splice(0)) resolve();
    this.unschedule();
    this.running?.context.deadline.cancel();
  }

  private dependsOn(keys: readonly string[]): boolean {
    const { reads } = this;
    return keys.some((key) => reads === 'all' || reads.has(key));
  }

  private unschedule(): void {
    clearTimeout(this.timer);
    this.turns.delete(this.start);
  }

  private runIn(milliseconds: number): void {
    this.unschedule();
    if (milliseconds > 0) this.timer = setTimeout(() => this.turns.add(this.start), milliseconds);
    else this.turns.add(this.start);
  }

  private async run(): Promise<void> {
    const start = performance.now();
    const context = new RequestContext(this.setting.kb, this.opener.caller, true);
    const running = (this.running = { context, missed: new Set<string>(), isStale: false });
    this.isDue = false;
    try {
      const result = await this.evaluate(context);
      if (this.stopped) return;
      this.publish(result, context.volatile);
    } catch (error) {
      if (this.stopped) return;
      this.publish({ errors: [error as GraphQLError] }, []);
    } finally {
      context.close();
      this.running = undefined;
    }
    const milliseconds = performance.now() - start;
    this.runs++;
    this.record(milliseconds, context);
    // Resting as long as it ran keeps one dear query from taking more than half of the time.
    this.restsUntil = performance.now() + Math.max(MIN_PAUSE_MS, milliseconds);
    if (running.isStale || this.dependsOn([...running.missed])) this.wake();
    else if (this.polls) this.runIn(Math.max(this.setting.pollMs, milliseconds));
    for (const { runs, resolve } of this.waiting) if (runs <= this.runs) resolve();
    this.waiting = this.waiting.filter(({ runs }) => runs > this.runs);
    for (const listener of [...this.listeners]) listener();
  }

  /** Executes the operation, and learns what its result depends on. */
  private async evaluate(context: RequestContext): Promise<ExecutionResult> {
    const { ownership } = this.setting.kb.federation;
    const marks = this.watches.map(({ value }) => value);
    const result = await executeIn(context, this.args);
    const reads = context.transaction.dependencies();
    this.reads = reads === 'all' ? reads : new Set(reads.map(predicateKey));
    if (!this.stopped) this.follow(reads === 'all' ? ownership.predicates() : reads, marks);
    return result;
  }

  /** Watches the stores of the views among the predicates, and polls if a change to one could go unnoticed. */
  private follow(predicates: readonly Predicate[], marksAtStart: readonly unknown[]): void {
    this.polls = this.readsViews = false;
    for (const [i, watch] of this.watches.entries()) {
      const views = predicates.filter((predicate) => watch.holds(predicate));
      if (!views.length) {
        watch.delete(this);
        continue;
      }
      watch.add(this);
      this.readsViews = true;
      this.polls ||= !views.every((view) => watch.covers(view));
      // A first run is not yet among the watchers that a change wakes.
      if (watch.value !== marksAtStart[i]) this.wake();
    }
  }

  /** Only the first slow run is logged, since a busy query would fill the log with one plan. */
  private record(milliseconds: number, context: RequestContext): void {
    this.setting.metrics.countRun(milliseconds);
    if (this.wasSlow || milliseconds < this.setting.slowQueryMs) return;
    this.wasSlow = true;
    logSlowQuery(this.opener, milliseconds, this.args.document, context.reports);
  }

  private publish(result: ExecutionResult, volatile: readonly Path[]): void {
    const errors = result.errors?.map((error) => presentError(error, this.onUnexpected));
    if (errors) this.polls = true;
    const event = { ...result, ...(errors && { errors }) };
    const text = JSON.stringify({ errors: undefined, ...result, ...(errors && { errors: formatErrors(errors) }) });
    const kept = volatile.map((path) => replaceAt(result, path, null));
    const fingerprint = volatile.length ? JSON.stringify(event) : text;
    volatile.forEach((path, i) => replaceAt(result, path, kept[i]));
    this.isFinal =
      !this.runs && !result.data && errors!.some(({ extensions }) => FINAL_CODES.includes(extensions['code']));
    if (fingerprint === this.fingerprint) return;
    this.fingerprint = fingerprint;
    this.latest = { stringify: (): string => text };
    this.setting.metrics.countErrors(errors?.map(({ extensions }) => String(extensions['code'])) ?? []);
  }
}
