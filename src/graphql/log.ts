import { print, stripIgnoredCharacters, visit, type DocumentNode } from 'graphql';
import { destination, pino, stdTimeFunctions, type DestinationStream, type Logger } from 'pino';
import { messageOf } from '../logic/index.js';
import type { Report } from '../query/index.js';
import { planOf } from './execution.js';
import type { LOG_LEVELS } from './log-levels.js';

export interface LogOptions {
  readonly level: (typeof LOG_LEVELS)[number];
  /** A request that takes longer is logged with its plan. */
  readonly slowQueryMs: number;
  /** By default standard error. */
  readonly stream?: DestinationStream | undefined;
}

/** If whoever reads the log stalls, lines past this many bytes are dropped, and requests go on. */
const BACKLOG_BYTES = 8 * 1024 * 1024;
const LONGEST_TEXT = 20_000;

export function createLogger({ level, stream }: LogOptions): Logger {
  return pino(
    { level, base: null, timestamp: stdTimeFunctions.isoTime, formatters: { level: (label) => ({ level: label }) } },
    stream ?? destination({ dest: 2, sync: false, maxLength: BACKLOG_BYTES }),
  );
}

/** An unexpected error without its stack, and without the credentials of any URL in it. */
export function causeForLog(cause: unknown): string {
  const name = cause instanceof Error ? `${cause.name}: ` : '';
  return `${name}${messageOf(cause).slice(0, 2000)}`.replace(/\/\/[^/\s]*@/g, '//');
}

export function logSlowQuery(
  { id, log }: { readonly id: string; readonly log: Logger },
  milliseconds: number,
  document: DocumentNode,
  reports: readonly Report[],
): void {
  const [query, plan] = [withoutValues(document), planOf(reports).text].map(clipped);
  log.warn({ id, ms: Math.round(milliseconds), query, plan }, 'slow query');
}

function clipped(text: string): string {
  return text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT)}… (${text.length} characters in all)` : text;
}

/** The document with its strings blanked, since they may hold anything. */
function withoutValues(document: DocumentNode): string {
  const blanked = visit(document, {
    StringValue: (node) => ({ ...node, value: '…', block: false }),
    ListValue: (node) => (node.values.length > 3 ? { ...node, values: node.values.slice(0, 3) } : undefined),
  });
  return stripIgnoredCharacters(print(blanked));
}
