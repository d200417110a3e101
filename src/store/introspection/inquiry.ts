import type { SourceRow } from '../view/index.js';
import type { Row } from './rows.js';

/** Runs queries that only read. A query that the database turns down gives BAD_INPUT. */
export interface QuerySession {
  /** How many queries it is worth running at once. */
  readonly concurrency: number;
  /** Makes sure that the database answers. */
  open(): Promise<void>;
  rows(query: string): Promise<readonly SourceRow[]>;
  close(): Promise<void>;
}

/** What a connector looks at a database with. */
export interface Inquiry {
  /** How messages call the database. */
  readonly label: string;
  ask(queries: readonly string[]): Promise<Row[][]>;
  /** Like `ask`, but a query that is turned down gives the reason, and spoils no other. `task` shows as progress. */
  askEach(task: string, queries: readonly string[]): Promise<(Row[] | string)[]>;
  /** Whether the user wants this table, label or class. */
  includes(name: string, schema?: string): boolean;
  /** Tells the user of something that was left out or that will not behave as one might expect. */
  note(message: string): void;
}

const SAMPLE_BUDGET = 2_000_000;

/** How many rows to read in each of so many samples, so that the size of a database does not decide how long all take. */
export function sampleSize(samples: number): number {
  return Math.min(100_000, Math.max(2000, Math.floor(SAMPLE_BUDGET / Math.max(samples, 1))));
}

/** A name from a database, fit for a message or a comment of one line. */
export function shown(name: string): string {
  const escape = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return /^[\w.]+$/.test(name) ? name : JSON.stringify(name).replace(/[\x7f-\x9f\u2028\u2029\ufeff]/g, escape);
}

/** The first few names, and how many more there are. */
export function someOf(names: readonly string[], most: number = 5): string {
  return names.slice(0, most).join(', ') + (names.length > most ? ` and ${names.length - most} more` : '');
}
