import { useEffect, useState } from 'preact/hooks';
import { ApiError } from '../api/error.js';
import type { Answers, Tile } from '../api/types.js';
import { useSession } from '../state/session.js';
import { feedOf, watch, type Feed } from './watch.js';

export type TileResult = Answers | ApiError | undefined;

function useVisible(): boolean {
  const [visible, setVisible] = useState(!document.hidden);
  useEffect(() => {
    const update = (): void => setVisible(!document.hidden);
    document.addEventListener('visibilitychange', update);
    return (): void => document.removeEventListener('visibilitychange', update);
  }, []);
  return visible;
}

export function useLiveTiles(tiles: readonly Tile[]): { live?: true | ApiError; resultOf(tile: Tile): TileResult } {
  const { client } = useSession();
  const [results, setResults] = useState<ReadonlyMap<string, TileResult>>(new Map());
  const [live, setLive] = useState<true | ApiError>();
  const visible = useVisible();
  // Sorted, so that moving a tile does not restart the stream.
  const keys = [...new Set(tiles.map((tile) => JSON.stringify(feedOf(tile))))].sort();

  useEffect(() => {
    setLive(undefined);
    // A hidden tab gives its connection back, or a few open dashboards would use up the browser's six.
    if (!visible || !keys.length) return;
    const controller = new AbortController();
    function onResult(feed: Feed, result: Answers | ApiError): void {
      const key = JSON.stringify(feed);
      setResults((before) => (staysShown(before.get(key), result) ? before : new Map(before).set(key, result)));
    }
    const feeds = keys.map((key) => JSON.parse(key) as Feed);
    void watch(client, feeds, { onResult, onLive: setLive }, controller.signal);
    return (): void => controller.abort();
  }, [client, keys.join(), visible]);

  return { live, resultOf: (tile) => results.get(JSON.stringify(feedOf(tile))) };
}

/** Equal answers are not drawn again. The last ones also outlast a lost connection, which the page reports once. */
function staysShown(shown: TileResult, next: Answers | ApiError): boolean {
  if (!shown || shown instanceof ApiError) return false;
  if (next instanceof ApiError) return next.code === 'UNREACHABLE';
  const content = ({ pageInfo, ...rest }: Answers): string => JSON.stringify([rest, pageInfo.hasNextPage]);
  return content(shown) === content(next);
}
