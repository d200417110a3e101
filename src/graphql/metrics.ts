import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { StoreCall } from '../federation/index.js';
import type { KnowledgeBase } from '../knowledge/index.js';

const SECONDS = [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30];

/** What /metrics shows. No label holds anything that a client wrote. */
export class Metrics {
  readonly registry: Registry = new Registry();
  private readonly requests: Counter = this.counter('requests_total', 'GraphQL requests.', 'operation');
  private readonly errors: Counter = this.counter('errors_total', 'Errors sent to clients.', 'code');
  private readonly requestTime: Histogram = this.histogram('request_seconds', 'Time to answer.', 'operation');
  private readonly calls: Counter = this.counter('store_calls_total', 'Calls to stores.', 'store', 'operation');
  private readonly rows: Counter = this.counter('store_rows_total', 'Rows of those calls.', 'store', 'operation');
  private readonly failures: Counter = this.counter('store_errors_total', 'Calls that failed.', 'store', 'operation');
  private readonly callTime: Histogram = this.histogram('store_call_seconds', 'Time of a call.', 'store', 'operation');
  private readonly runTime: Histogram = this.histogram('subscription_run_seconds', 'Time of a subscription run.');
  private readonly onCall: (call: StoreCall) => void = ({ store, operation, rows, milliseconds, failed }): void => {
    const labels = { store, operation };
    this.calls.inc(labels);
    this.rows.inc(labels, rows);
    this.callTime.observe(labels, milliseconds / 1000);
    if (failed) this.failures.inc(labels);
  };

  constructor(
    private kb: KnowledgeBase,
    live: () => { subscribers: number; queries: number },
  ) {
    kb.federation.events.on('call', this.onCall);
    this.gauge('store_up', 'Whether a store answers.', ['store'], (gauge) => {
      gauge.reset();
      for (const { name, failure } of this.kb.federation.handles) gauge.set({ store: name }, Number(!failure));
    });
    const values: [string, string, () => number][] = [
      ['write_pending', 'Whether a change waits for a store.', (): number => Number(this.kb.federation.writer.isStuck)],
      ['subscribers', 'Open subscriptions.', (): number => live().subscribers],
      ['subscription_queries', 'Distinct subscribed operations.', (): number => live().queries],
      ['heap_bytes', 'JavaScript heap in use.', (): number => process.memoryUsage().heapUsed],
      ['resident_bytes', 'Resident memory.', (): number => process.memoryUsage.rss()],
    ];
    for (const [name, help, read] of values) this.gauge(name, help, [], (gauge) => gauge.set(read()));
  }

  countRequest(operation: string, milliseconds: number, codes: readonly string[]): void {
    this.requests.inc({ operation });
    // A subscription lasts as long as its client likes, which says nothing of speed.
    if (operation !== 'subscription') this.requestTime.observe({ operation }, milliseconds / 1000);
    this.countErrors(codes);
  }

  countErrors(codes: readonly string[]): void {
    for (const code of new Set(codes)) this.errors.inc({ code });
  }

  countRun(milliseconds: number): void {
    this.runTime.observe(milliseconds / 1000);
  }

  /** Counts on, for the knowledge base that a reload has opened. */
  follow(kb: KnowledgeBase): void {
    this.close();
    this.kb = kb;
    kb.federation.events.on('call', this.onCall);
  }

  close(): void {
    this.kb.federation.events.off('call', this.onCall);
  }

  private counter(name: string, help: string, ...labelNames: string[]): Counter {
    return new Counter({ name: `bering_${name}`, help, labelNames, registers: [this.registry] });
  }

  private histogram(name: string, help: string, ...labelNames: string[]): Histogram {
    return new Histogram({ name: `bering_${name}`, help, labelNames, buckets: SECONDS, registers: [this.registry] });
  }

  private gauge(name: string, help: string, labelNames: string[], fill: (gauge: Gauge) => void): void {
    const gauge: Gauge = new Gauge({
      name: `bering_${name}`,
      help,
      labelNames,
      registers: [this.registry],
      collect: (): void => fill(gauge),
    });
  }
}
