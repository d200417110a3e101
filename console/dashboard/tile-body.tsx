import type { JSX } from 'preact';
import { useEffect, useErrorBoundary } from 'preact/hooks';
import { ApiError, asApiError } from '../api/error.js';
import type { Tile } from '../api/types.js';
import { Result } from '../results/result.js';
import { queryLink } from '../state/route.js';
import { Failure, Loading } from '../ui/states.js';
import { TILE_ROWS, type TileState } from './use-tile.js';

interface Props extends TileState {
  tile: Omit<Tile, 'title'>;
  /** Warnings that the page shows once for all tiles. */
  told?: readonly string[];
}

export function TileBody({ tile, result, query = '', told }: Props): JSX.Element {
  // One tile that cannot be drawn must not take the others with it, nor its own buttons.
  const [fault, retry] = useErrorBoundary();
  useEffect(() => void (fault && retry()), [result]);
  const shown = fault ? asApiError(fault) : result;
  return (
    <div class="result">
      {!shown ? (
        <Loading />
      ) : shown instanceof ApiError ? (
        <Failure error={shown} />
      ) : (
        <>
          <Result tile={tile} answers={shown} told={told} inTile />
          {tile.view === 'TABLE' && shown.pageInfo.hasNextPage && (
            <p class="footnote">
              The first {TILE_ROWS} answers only. <a href={queryLink(query)}>Open the query</a> for the rest.
            </p>
          )}
        </>
      )}
    </div>
  );
}
