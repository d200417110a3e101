import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { ApiError } from '../api/error.js';
import type { Tile } from '../api/types.js';
import { Result } from '../results/result.js';
import { queryLink } from '../state/route.js';
import { Icon, IconButton } from '../ui/icon.js';
import { Failure, Loading } from '../ui/states.js';
import type { TileResult } from './use-live-tiles.js';
import { TILE_ROWS } from './watch.js';

/** Draws the eye to a tile whose answers have just changed. */
const GLOW = { boxShadow: ['0 0 0 2px var(--accent-fill)', '0 0 0 2px transparent'], easing: 'ease-in' };

export interface Arranging {
  readonly first: boolean;
  readonly last: boolean;
  move(step: -1 | 1): void;
  remove(): void;
}

interface Props {
  tile: Tile;
  result: TileResult;
  /** Warnings that the page shows once for all tiles. */
  told: readonly string[];
  arranging?: Arranging;
}

export function TileCard({ tile, result, told, arranging }: Props): JSX.Element {
  const { title, query, view } = tile;
  const link = queryLink(query.trim(), view === 'NUMBER' ? 'TABLE' : view);
  const [menuOpen, setMenuOpen] = useState(false);
  const card = useRef<HTMLElement>(null);
  const shown = useRef(result);
  useEffect(() => {
    if (shown.current && shown.current !== result && !(result instanceof ApiError)) card.current?.animate(GLOW, 1600);
    shown.current = result;
  }, [result]);
  /** A browser drops the focus of an element that moves, or that is disabled at the end of the row. */
  function move(step: -1 | 1): void {
    const pressed = document.activeElement as HTMLElement;
    arranging?.move(step);
    requestAnimationFrame(() => (pressed.matches(':disabled') ? card.current?.querySelector('a') : pressed)?.focus());
  }
  return (
    <section ref={card} class={`card tile ${view === 'NUMBER' ? 'compact' : ''}`} aria-label={title}>
      <header>
        <h2 title={title}>{title}</h2>
        <div class={menuOpen ? 'tile-menu open' : 'tile-menu'}>
          <IconButton icon="more" label="Actions" onClick={() => setMenuOpen(!menuOpen)} />
        </div>
        <div class="tile-actions">
          <a class="icon-button" href={link} aria-label="Open its query" title="Open its query">
            <Icon name="code" />
          </a>
          {arranging && (
            <>
              <IconButton icon="left" label="Move earlier" disabled={arranging.first} onClick={() => move(-1)} />
              <IconButton icon="right" label="Move later" disabled={arranging.last} onClick={() => move(1)} />
              <IconButton icon="close" label="Remove tile" onClick={arranging.remove} />
            </>
          )}
        </div>
      </header>
      <div class="result">
        {!result ? (
          <Loading />
        ) : result instanceof ApiError ? (
          <Failure error={result} />
        ) : (
          <>
            <Result query={query} answers={result} view={view} told={told} inTile />
            {(view === 'TABLE' || view === 'CHART') && result.pageInfo.hasNextPage && (
              <p class="footnote">
                From the first {TILE_ROWS} answers only. <a href={link}>Open the query</a> for the rest.
              </p>
            )}
          </>
        )}
      </div>
    </section>
  );
}
