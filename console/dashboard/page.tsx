import type { JSX } from 'preact';
import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import { ApiError, asApiError } from '../api/error.js';
import type { Tile } from '../api/types.js';
import type { Route } from '../state/route.js';
import { useSession } from '../state/session.js';
import { Icon } from '../ui/icon.js';
import { PageHead } from '../ui/page-head.js';
import { Empty, Failure, Notice } from '../ui/states.js';
import { ShareDialog } from './share-dialog.js';
import { TileCard, type Arranging } from './tile-card.js';
import { decodeTiles, encodeTiles, saveDashboard, savedDashboard } from './tiles.js';
import { useLiveTiles, type TileResult } from './use-live-tiles.js';

export function DashboardPage({ route }: { route: Route }): JSX.Element {
  const { dashboard } = useSession().gateway;
  const [saved, setSaved] = useState(savedDashboard);
  const [undo, setUndo] = useState<{ message: string; before: string | null }>();
  const [saveError, setSaveError] = useState<ApiError>();
  const [sharing, setSharing] = useState(false);
  const shared = route.params.get('tiles');
  const source = shared ?? saved;
  const decoded = useMemo(() => (source === null ? dashboard : decodeTiles(source)), [source, dashboard]);
  const tiles = decoded instanceof ApiError ? [] : decoded;
  const { live, resultOf } = useLiveTiles(tiles);
  const common = commonWarnings(tiles.map(resultOf));

  // The button that was pressed is gone, and the focus with it.
  const undoButton = useRef<HTMLButtonElement>(null);
  useEffect(() => undoButton.current?.focus({ preventScroll: true }), [undo]);

  // Another tab may pin a tile, which a change here must not then overwrite.
  useEffect(() => {
    const update = (): void => (setSaved(savedDashboard()), setUndo(undefined));
    addEventListener('storage', update);
    return (): void => removeEventListener('storage', update);
  }, []);

  function save(encoded: string | null, message?: string): void {
    try {
      saveDashboard(encoded);
    } catch (error) {
      return setSaveError(asApiError(error));
    }
    setUndo(message ? { message, before: saved } : undefined);
    setSaved(encoded);
    location.hash = '#/dashboard';
  }
  function arranging(tile: Tile, index: number): Arranging {
    const others = tiles.toSpliced(index, 1);
    return {
      first: index === 0,
      last: index === others.length,
      move: (step) => save(encodeTiles(others.toSpliced(index + step, 0, tile))),
      remove: () => save(encodeTiles(others), `Removed “${tile.title}”.`),
    };
  }

  return (
    <>
      <PageHead
        title={shared === null ? 'Dashboard' : 'Shared dashboard'}
        about="Each tile is a query, and changes when its answers do."
      >
        {tiles.length > 0 && (
          <span class={`status ${live === true ? 'good' : live ? 'bad' : ''}`} role="status">
            {live === true ? 'Live' : live ? 'Not live' : 'Connecting'}
          </span>
        )}
        {shared === null && saved !== null && (
          <button onClick={() => save(null, 'Went back to the gateway’s own dashboard.')}>Reset</button>
        )}
        <button disabled={!tiles.length} onClick={() => setSharing(true)}>
          <Icon name="link" />
          Share
        </button>
        <a class="button primary" href="#/query">
          <Icon name="plus" />
          New tile
        </a>
      </PageHead>
      {shared !== null && tiles.length > 0 && (
        <Notice tone="info">
          <p>This dashboard came from a link. Your own is unchanged.</p>
          <button onClick={() => save(shared, 'This is now your dashboard.')}>Make it mine</button>
        </Notice>
      )}
      {undo && (
        <Notice tone="info">
          <p>{undo.message}</p>
          <button ref={undoButton} onClick={() => save(undo.before)}>
            Undo
          </button>
        </Notice>
      )}
      {saveError && <Failure error={saveError} />}
      {live instanceof ApiError && tiles.some((tile) => !(resultOf(tile) instanceof ApiError)) && (
        <Notice tone="warn">
          <div>
            <strong>These answers may be out of date</strong>
            <p>{live.message} The page keeps trying.</p>
          </div>
        </Notice>
      )}
      {common.map((warning) => (
        <Notice tone="warn">{warning}</Notice>
      ))}
      {decoded instanceof ApiError ? (
        <Failure error={decoded} />
      ) : !tiles.length ? (
        <Empty title="No tiles yet">
          <p>
            <a href="#/query">Run a query</a> and pin it, or list tiles under <code>dashboard</code> in the config.
          </p>
          <p>
            The <a href="#/overview">overview</a> shows what there is to ask about.
          </p>
        </Empty>
      ) : (
        <div class="tiles">
          {tiles.map((tile, index) => (
            <TileCard
              key={keyOf(tiles, index)}
              tile={tile}
              result={resultOf(tile)}
              told={common}
              arranging={shared === null ? arranging(tile, index) : undefined}
            />
          ))}
        </div>
      )}
      {sharing && <ShareDialog tiles={tiles} onClose={() => setSharing(false)} />}
    </>
  );
}

/** Those that several tiles have, such as that the data breaks a constraint. */
function commonWarnings(results: readonly TileResult[]): string[] {
  const all = results.flatMap((result) => (result && !(result instanceof ApiError) ? result.warnings : []));
  return [...new Set(all.filter((warning, i) => all.indexOf(warning) < i))];
}

/** Follows a tile when it moves, and tells equal tiles apart. */
function keyOf(tiles: readonly Tile[], index: number): string {
  const texts = tiles.slice(0, index + 1).map(({ title, query, view }) => JSON.stringify([title, query, view]));
  return `${texts[index]}${texts.filter((text) => text === texts[index]).length}`;
}
