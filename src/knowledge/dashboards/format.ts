import { z } from 'zod';
import { BeringError, badInput } from '../../logic/index.js';

const VERSION = 1;
const MOST_TILES = 40;
const MOST_CHARACTERS = 200_000;

const path = z.array(z.string()).min(1).max(8);

/** Figures over all objects of a type, as the console's tile builder describes them. */
const summary = z.strictObject({
  type: z.string(),
  measure: z.enum(['count', 'sum', 'avg', 'min', 'max']),
  of: path.optional(),
  by: path.optional(),
  bucket: z.enum(['HOUR', 'DAY', 'WEEK', 'MONTH', 'QUARTER', 'YEAR']).optional(),
  timeZone: z.string().optional(),
  top: z.number().int().positive().optional(),
  filters: z.array(z.strictObject({ path, operator: z.string(), value: z.string() })).default([]),
});

const tile = z
  .strictObject({
    title: z.string(),
    view: z.enum(['TABLE', 'GRAPH', 'CHART', 'LINE', 'NUMBER']),
    query: z.string().optional(),
    summary: summary.optional(),
    shows: z.enum(['VALUE', 'COUNT']).optional(),
    format: z
      .strictObject({
        style: z.enum(['NUMBER', 'COMPACT', 'PERCENT', 'CURRENCY']),
        decimals: z.number().int().min(0).max(10).optional(),
        currency: z
          .string()
          .regex(/^[A-Z]{3}$/)
          .optional(),
      })
      .optional(),
  })
  .refine(({ query, summary }) => (query === undefined) !== (summary === undefined), 'Give "query" or "summary"');

const content = z.object({ name: z.string().trim().min(1).max(120), tiles: z.array(tile).max(MOST_TILES) });
export const storedDashboard = z.object({ id: z.string(), ...content.shape });

export type Summary = z.output<typeof summary>;
export type DashboardTile = z.output<typeof tile>;
export type DashboardContent = z.output<typeof content>;
export type StoredDashboard = z.output<typeof storedDashboard>;

export function checkedContent(input: unknown): DashboardContent {
  const { data, error } = content.safeParse(input);
  if (error) throw badInput(`${z.core.toDotPath(error.issues[0]!.path)}: ${error.issues[0]!.message}`);
  if (JSON.stringify(data).length > MOST_CHARACTERS)
    throw new BeringError('LIMIT_EXCEEDED', `A dashboard holds at most ${MOST_CHARACTERS} characters`);
  return data;
}

export function writeDashboards(dashboards: readonly StoredDashboard[]): string {
  return JSON.stringify({ version: VERSION, dashboards });
}

export function readDashboards(text: string | undefined): StoredDashboard[] {
  if (text === undefined) return [];
  const damaged = (reason: string): Error =>
    new BeringError('DATA_DAMAGED', `The stored dashboards ${reason}. They were left as they are.`);
  let stored: { version?: unknown; dashboards?: unknown };
  try {
    stored = { ...JSON.parse(text) };
  } catch {
    throw damaged('are not JSON');
  }
  if (stored.version !== VERSION)
    throw damaged(`have format ${String(stored.version)}, and this release reads ${VERSION}`);
  const { data } = z.array(storedDashboard).safeParse(stored.dashboards);
  if (!data) throw damaged('do not fit their format');
  return data;
}
