import { ApiError } from '../api/error.js';
import { BUCKETS, STYLES, VIEWS, type Tile } from '../api/types.js';
import { isFilter, isPath } from '../typed/filters.js';
import { MEASURES } from './summary.js';

/** Version 1 had only a title, a query and a view other than LINE. */
const VERSIONS = [1, 2];
/** A link comes from anyone, and each of its tiles is a query that this browser will send. */
export const MOST_TILES = 40;

type Untrusted = Readonly<Record<string, unknown>>;

/** The same for equal tiles, whatever the order of their keys. */
export function tileText(value: unknown): string {
  return JSON.stringify(value, (_, inner: unknown) =>
    typeof inner === 'object' && inner !== null && !Array.isArray(inner)
      ? Object.fromEntries(Object.entries(inner).sort(([a], [b]) => (a < b ? -1 : 1)))
      : inner,
  );
}

/** The form in which a dashboard is both kept in a browser and shared. It has the oldest version that can hold it. */
export function encodeTiles(tiles: readonly Tile[]): string {
  const isPlain = tiles.every(({ view, summary, shows, format }) => view !== 'LINE' && !summary && !shows && !format);
  const json = tileText({ version: isPlain ? 1 : 2, tiles });
  const bytes = Array.from(new TextEncoder().encode(json), (byte) => String.fromCharCode(byte));
  return btoa(bytes.join('')).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
}

export function decodeTiles(text: string): readonly Tile[] | ApiError {
  const damaged = new ApiError('The dashboard is damaged or cut short.', 'BAD_INPUT');
  try {
    const bytes = Uint8Array.from(atob(text.replaceAll('-', '+').replaceAll('_', '/')), (char) => char.charCodeAt(0));
    const { version, tiles } = JSON.parse(new TextDecoder().decode(bytes)) as Untrusted;
    if (!isAmong(version, VERSIONS))
      return new ApiError('The dashboard was made by another version of Bering.', 'BAD_INPUT');
    if (!Array.isArray(tiles) || !tiles.every(isTile)) return damaged;
    return tiles.length > MOST_TILES ? tooManyTiles() : tiles;
  } catch {
    return damaged;
  }
}

export function tooManyTiles(): ApiError {
  return new ApiError(`A dashboard holds at most ${MOST_TILES} tiles.`, 'LIMIT_EXCEEDED');
}

function isAmong(value: unknown, values: readonly unknown[]): boolean {
  return values.includes(value);
}

function isTile({ title, view, query, summary, shows, format }: Untrusted): boolean {
  return (
    typeof title === 'string' &&
    isAmong(view, VIEWS) &&
    (summary === undefined ? typeof query === 'string' : query === undefined && isSummary(summary as Untrusted)) &&
    isAmong(shows, [undefined, 'VALUE', 'COUNT']) &&
    (format === undefined || isFormat(format as Untrusted))
  );
}

function isSummary({ type, measure, of = [], by = [], bucket, timeZone = '', top = 1, filters }: Untrusted): boolean {
  return (
    typeof type === 'string' &&
    isAmong(measure, Object.keys(MEASURES)) &&
    isPath(of) &&
    isPath(by) &&
    isAmong(bucket, [undefined, ...BUCKETS]) &&
    typeof timeZone === 'string' &&
    Number.isInteger(top) &&
    Array.isArray(filters) &&
    filters.every(isFilter)
  );
}

function isFormat({ style, decimals = 0, currency = 'USD' }: Untrusted): boolean {
  return isAmong(style, STYLES) && isAmong(decimals, [...Array(11).keys()]) && /^[A-Z]{3}$/.test(String(currency));
}
