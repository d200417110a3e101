import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { ApiError } from '../api/error.js';
import type { Tile } from '../api/types.js';
import { queryLink } from '../state/route.js';
import { Icon, IconButton } from '../ui/icon.js';
import { TileBody } from './tile-body.js';
import { useTile } from './use-tile.js';

/** Draws the eye to a tile that is new, or whose answers have just changed. */
const GLOW = { boxShadow: ['0 0 0 2px var(--accent-fill)', '0 0 0 2px transparent'], easing: 'ease-in' };

export interface Arranging {
  readonly first: boolean;
  readonly last: boolean;
  edit(): void;
  move(step: -1 | 1): void;
  remove(): void;
}

interface Props {
  tile: Tile;
  /** Where it stands among the others. */
  place: number;
  /** Whether it was just added or changed, and must be in view. */
  isFresh: boolean;
  /** Warnings that the page shows once for all tiles. */
  told: readonly string[];
  arranging?: Arranging;
  onWarnings(warnings: readonly string[]): void;
}

export function TileCard({ tile, place, isFresh, told, arranging, onWarnings }: Props): JSX.Element {
  const { title, view } = tile;
  const { result, query } = useTile(tile);
  const [menuOpen, setMenuOpen] = useState(false);
  const card = useRef<HTMLElement>(null);
  const shown = useRef(result);
  useEffect(() => {
    const answers = result instanceof ApiError ? undefined : result;
    if (shown.current && answers) card.current?.animate(GLOW, 1600);
    shown.current = result;
    onWarnings(answers?.warnings ?? []);
  }, [result]);
  useEffect(() => {
    if (!isFresh) return;
    card.current?.scrollIntoView({ block: 'nearest' });
    card.current?.animate(GLOW, 1600);
  }, [isFresh]);

  // A browser drops the focus of an element that moves, or that is disabled at the end of the row.
  const pressed = useRef<Element | null>(null);
  useEffect(() => {
    const button = pressed.current as HTMLElement | null;
    (button?.matches(':disabled') ? card.current?.querySelector('a') : button)?.focus();
    if (button) card.current?.scrollIntoView({ block: 'nearest' });
    pressed.current = null;
  }, [place]);
  function move(step: -1 | 1): void {
    pressed.current = document.activeElement;
    arranging?.move(step);
  }
  return (
    <section ref={card} class={`card tile ${view === 'NUMBER' ? 'compact' : ''}`} aria-label={title}>
      <header>
        <h2 title={title}>{title}</h2>
        <div class={menuOpen ? 'tile-menu open' : 'tile-menu'}>
          <IconButton icon="more" label="Actions" onClick={() => setMenuOpen(!menuOpen)} />
        </div>
        <div class="tile-actions">
          {query !== undefined && (
            <a
              class="icon-button"
              href={queryLink(query, view === 'NUMBER' ? 'TABLE' : view)}
              aria-label="Open its query"
              title="Open its query"
            >
              <Icon name="code" />
            </a>
          )}
          {arranging && (
            <>
              <IconButton icon="edit" label="Edit tile" onClick={arranging.edit} />
              <IconButton icon="left" label="Move earlier" once disabled={arranging.first} onClick={() => move(-1)} />
              <IconButton icon="right" label="Move later" once disabled={arranging.last} onClick={() => move(1)} />
              <IconButton icon="close" label="Remove tile" once onClick={arranging.remove} />
            </>
          )}
        </div>
      </header>
      <TileBody {...{ tile, result, query, told }} />
    </section>
  );
}
