import { useEffect, useRef, useState } from 'preact/hooks';
import { ApiError, asApiError } from '../api/error.js';
import type { Dashboard, Tile } from '../api/types.js';
import { readSaved, writeSaved } from '../state/saved.js';
import { useSession } from '../state/session.js';
import { useInterval } from '../state/use-interval.js';
import { MOST_TILES, decodeTiles, encodeTiles, tooManyTiles } from './tiles.js';

/** The id of the dashboard that is kept in this browser. */
export const MINE = 'mine';

const FIELDS = 'id name revision tiles';
const SAVE = `mutation ($id: ID, $revision: ID, $name: String!, $tiles: KbJSON!) {
  saveDashboard(id: $id, revision: $revision, name: $name, tiles: $tiles) { ${FIELDS} }
}`;
const REMOVE = 'mutation ($id: ID!, $revision: ID) { removeDashboard(id: $id, revision: $revision) }';
const REFRESH_MS = 15_000;

/** A dashboard, wherever it is kept. */
export interface Board {
  readonly id: string;
  readonly name: string;
  readonly tiles: readonly Tile[] | ApiError;
  /** Its tiles, encoded. Null while one's own is still the config's. */
  readonly state: string | null;
  /** Absent if the reader may not change it. Gives the new state. */
  write?(state: string | null): Promise<string | null>;
}

export interface Boards {
  readonly mine: Board;
  /** The gateway's. Undefined until they are known. */
  readonly named: readonly Board[] | undefined;
  readonly error: ApiError | undefined;
  /** Each gives the dashboard's id. */
  create(name: string, tiles: readonly Tile[]): Promise<string>;
  rename(id: string, name: string): Promise<string>;
  remove(id: string): Promise<void>;
}

export function useBoards(): Boards {
  const { client, gateway } = useSession();
  const [own, setOwn] = useState(savedState);
  const [kept, setKept] = useState<readonly Dashboard[]>();
  const [error, setError] = useState<ApiError>();
  const loading = useRef<AbortController>();

  async function refresh(): Promise<void> {
    loading.current?.abort();
    const { signal } = (loading.current = new AbortController());
    const reply = await client
      .request<{ gateway: { dashboards: Dashboard[] } }>(`{ gateway { dashboards { ${FIELDS} } } }`, {}, signal)
      .catch(asApiError);
    if (signal.aborted) return;
    setError(reply instanceof ApiError ? reply : undefined);
    if (!(reply instanceof ApiError)) setKept(reply.gateway.dashboards);
  }
  useInterval(() => void refresh(), REFRESH_MS);
  useEffect(() => {
    void refresh();
    // Another tab may pin a tile, which a change here must not then overwrite.
    const update = (): void => setOwn(savedState());
    addEventListener('storage', update);
    return (): void => (removeEventListener('storage', update), loading.current?.abort());
  }, []);

  /** After a refusal, what is on screen is brought up to date, so that trying again can work. */
  async function change<T>(operation: string, variables: object): Promise<T> {
    try {
      return await client.mutate<T>(operation, { ...variables });
    } catch (cause) {
      const refreshed = refresh();
      if (asApiError(cause).code === 'CONFLICT') await refreshed;
      throw cause;
    }
  }
  async function save(dashboard: Partial<Dashboard>): Promise<Dashboard> {
    const saved = (await change<{ saveDashboard: Dashboard }>(SAVE, dashboard)).saveDashboard;
    loading.current?.abort();
    setKept((all = []) => (dashboard.id ? all.map((one) => (one.id === saved.id ? saved : one)) : [...all, saved]));
    return saved;
  }
  const find = (id: string): Partial<Dashboard> => kept?.find((one) => one.id === id) ?? { id };

  return {
    mine: {
      id: MINE,
      name: 'My dashboard',
      tiles: own === null ? gateway.dashboard : decodeTiles(own),
      state: own,
      async write(state: string | null): Promise<string | null> {
        if (!writeSaved('localStorage', 'dashboard', state))
          throw new ApiError('This browser does not let the page save data, so the dashboard was not changed.');
        setOwn(state);
        return state;
      },
    },
    named: kept?.map((dashboard) => ({
      ...dashboard,
      state: encodeTiles(dashboard.tiles),
      write: gateway.admin
        ? async (state: string | null): Promise<string> =>
            encodeTiles((await save({ ...dashboard, tiles: tilesIn(decodeTiles(state ?? '')) })).tiles)
        : undefined,
    })),
    error,
    create: async (name, tiles) => (await save({ name, tiles })).id,
    rename: async (id, name) => (await save({ ...find(id), name })).id,
    async remove(id: string): Promise<void> {
      await change(REMOVE, { id, revision: find(id).revision });
      loading.current?.abort();
      setKept((all) => all?.filter((one) => one.id !== id));
    },
  };
}

function savedState(): string | null {
  return readSaved('localStorage', 'dashboard');
}

function tilesIn(tiles: Board['tiles']): readonly Tile[] {
  if (tiles instanceof ApiError) throw new ApiError(`${tiles.message} Reset it on the dashboard page first.`);
  return tiles;
}

/** The state of the board with one more tile. */
export function withTile({ tiles }: Board, tile: Tile): string {
  if (tilesIn(tiles).length >= MOST_TILES) throw tooManyTiles();
  return encodeTiles([...tilesIn(tiles), tile]);
}
