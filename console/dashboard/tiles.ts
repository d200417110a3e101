import { ApiError } from '../api/error.js';
import { VIEWS, type Tile } from '../api/types.js';
import { readSaved, writeSaved } from '../state/saved.js';

const VERSION = 1;
/** A link comes from anyone, and each of its tiles is a query that this browser will send. */
export const MOST_TILES = 40;

/** The form in which a dashboard is both saved and shared. */
export function encodeTiles(tiles: readonly Tile[]): string {
  const json = JSON.stringify({
    version: VERSION,
    tiles: tiles.map(({ title, query, view }) => ({ title, query, view })),
  });
  const bytes = Array.from(new TextEncoder().encode(json), (byte) => String.fromCharCode(byte));
  return btoa(bytes.join('')).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
}

export function decodeTiles(text: string): readonly Tile[] | ApiError {
  const damaged = new ApiError('The dashboard is damaged or cut short.', 'BAD_INPUT');
  try {
    const bytes = Uint8Array.from(atob(text.replaceAll('-', '+').replaceAll('_', '/')), (char) => char.charCodeAt(0));
    const { version, tiles } = JSON.parse(new TextDecoder().decode(bytes)) as { version: unknown; tiles: unknown };
    if (version !== VERSION) return new ApiError('The dashboard was made by another version of Bering.', 'BAD_INPUT');
    if (!Array.isArray(tiles) || !tiles.every(isTile)) return damaged;
    return tiles.length > MOST_TILES ? tooMany() : tiles;
  } catch {
    return damaged;
  }
}

function isTile({ title, query, view }: Record<string, unknown>): boolean {
  return typeof title === 'string' && typeof query === 'string' && VIEWS.some((name) => name === view);
}

function tooMany(): ApiError {
  return new ApiError(`A dashboard holds at most ${MOST_TILES} tiles.`, 'LIMIT_EXCEEDED');
}

export function savedDashboard(): string | null {
  return readSaved('localStorage', 'dashboard');
}

/** Null goes back to the config's dashboard. */
export function saveDashboard(encoded: string | null): void {
  if (!writeSaved('localStorage', 'dashboard', encoded))
    throw new ApiError('This browser does not let the page save data, so the dashboard was not changed.');
}

export function pinTile(tile: Tile, fromConfig: readonly Tile[]): void {
  const saved = savedDashboard();
  const tiles = saved === null ? fromConfig : decodeTiles(saved);
  if (tiles instanceof ApiError) throw new ApiError(`${tiles.message} Reset it on the dashboard page first.`);
  if (tiles.length >= MOST_TILES) throw tooMany();
  saveDashboard(encodeTiles([...tiles, tile]));
}
