import type { JSX } from 'preact';
import { ApiError } from '../api/error.js';
import type { Tile } from '../api/types.js';
import { Result } from '../results/result.js';
import { queryLink } from '../state/route.js';
import { Icon, IconButton } from '../ui/icon.js';
import { Failure, Loading } from '../ui/states.js';
import type { TileResult } from './use-live-tiles.js';
import { TILE_ROWS } from './watch.js';

export interface Arranging {
  readonly first: boolean;
  readonly last: boolean;
  move(step: -1 | 1): void;
  remove(): void;
}

export function TileCard({
  tile,
  result,
  arranging,
}: {
  tile: Tile;
  result: TileResult;
  arranging?: Arranging;
}): JSX.Element {
  const { title, query, view } = tile;
  const link = queryLink(query.trim(), view === 'NUMBER' ? 'TABLE' : view);
  return (
    <section class={`card tile ${view === 'NUMBER' ? 'compact' : ''}`} aria-label={title}>
      <header>
        <h2 title={title}>{title}</h2>
        <div class="tile-actions">
          <a class="icon-button" href={link} aria-label="Open its query" title="Open its query">
            <Icon name="code" />
          </a>
          {arranging && (
            <>
              <IconButton
                icon="left"
                label="Move earlier"
                disabled={arranging.first}
                onClick={() => arranging.move(-1)}
              />
              <IconButton icon="right" label="Move later" disabled={arranging.last} onClick={() => arranging.move(1)} />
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
            <Result query={query} answers={result} view={view} inTile />
            {view !== 'NUMBER' && result.pageInfo.hasNextPage && (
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
