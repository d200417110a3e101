import { useMemo } from 'preact/hooks';
import { ANSWER_FIELDS, type Operation } from '../api/client.js';
import { ApiError, asApiError, dataOf, type Reply } from '../api/error.js';
import type { Answers, Tile, Type } from '../api/types.js';
import { useLive } from '../live/use-live.js';
import { CHART_ROWS, TALLY_FIELD } from '../results/chart.js';
import { needsTally } from '../results/series.js';
import { useSession } from '../state/session.js';
import type { Load } from '../state/use-load.js';
import { isGraphql, queryIn } from '../typed/document.js';
import { flatten } from '../typed/flatten.js';
import { summaryQuery } from './summary.js';
import { tileText } from './tiles.js';

export const TILE_ROWS = 200;

interface Source {
  readonly operation: Operation;
  read(reply: Reply<unknown>): Answers;
}

export interface TileState {
  /** Undefined while they load. */
  readonly result: Answers | ApiError | undefined;
  /** What the Query page would run to get the same. */
  readonly query: string | undefined;
}

/** The answers of a tile, kept current. */
export function useTile(tile: Omit<Tile, 'title'>): TileState {
  const { types } = useSession();
  const { query, summary, view } = tile;
  const isChart = view === 'CHART' || view === 'LINE';
  const source = useMemo(
    () => attempt(() => sourceOf(tile, types)),
    [query, tileText(summary), view, types.value, types.error],
  );
  const operation = source instanceof ApiError ? undefined : source?.operation;
  const reply = useLive(operation);
  const page = useMemo(() => readWith(source, reply), [source, reply]);

  const counts = isChart && query !== undefined && page && !(page instanceof ApiError) && needsTally(page);
  const counting = counts ? answersSource(query, '', TALLY_FIELD) : undefined;
  const counted = useLive(counting?.operation);
  const result = useMemo(() => {
    const all = readWith(counting, counted);
    return all instanceof ApiError ? all : all ? { ...(page as Answers), tally: all.tally } : page;
  }, [page, counted]);
  return { result, query: query?.trim() ?? operation?.query };
}

function sourceOf(
  { query = '', summary, view }: Omit<Tile, 'title'>,
  types: Load<readonly Type[]>,
): Source | undefined {
  if (summary) {
    if (types.error) throw types.error;
    const built = types.value && summaryQuery(summary, types.value);
    return built && { operation: { query: built.query }, read: built.read };
  }
  if (isGraphql(query)) return (queryIn(query), { operation: { query }, read: flatten });
  const rows = { NUMBER: 1, CHART: CHART_ROWS, LINE: CHART_ROWS, TABLE: TILE_ROWS, GRAPH: TILE_ROWS }[view];
  return answersSource(query, `, first: ${rows}`, `${ANSWER_FIELDS}${view === 'NUMBER' ? ' count' : ''}`);
}

function answersSource(query: string, page: string, fields: string): Source {
  return {
    operation: {
      query: `query ($query: String!) { answers(query: $query${page}) { ${fields} } }`,
      variables: { query },
    },
    read: (reply) => (dataOf(reply) as { answers: Answers }).answers,
  };
}

function readWith(
  source: Source | ApiError | undefined,
  reply: Reply<unknown> | ApiError | undefined,
): TileState['result'] {
  if (source instanceof ApiError) return source;
  return reply instanceof ApiError ? reply : reply && attempt(() => source?.read(reply));
}

function attempt<T>(work: () => T): T | ApiError {
  try {
    return work();
  } catch (error) {
    return asApiError(error);
  }
}
