import type { JSX } from 'preact';
import { ApiError } from '../api/error.js';
import type { Tile } from '../api/types.js';
import { linkTo } from '../state/route.js';
import { useAction } from '../state/use-action.js';
import { Dialog } from '../ui/dialog.js';
import { Outcome } from '../ui/states.js';
import { encodeTiles } from './tiles.js';

interface Props {
  /** Of a dashboard that the gateway keeps. Any other travels in the link. */
  id: string | undefined;
  tiles: readonly Tile[];
  onClose(): void;
}

export function ShareDialog({ id, tiles, onClose }: Props): JSX.Element {
  const link = `${location.origin}${location.pathname}${linkTo('dashboard', id ? { id } : { tiles: encodeTiles(tiles) })}`;
  const action = useAction();
  async function copy(): Promise<string> {
    try {
      await navigator.clipboard.writeText(link);
    } catch {
      throw new ApiError('The browser keeps this page from the clipboard. Select the link and copy it.');
    }
    return 'Copied.';
  }
  return (
    <Dialog title="Share this dashboard" onClose={onClose}>
      <label class="field">
        Link
        <input readOnly value={link} onFocus={(event) => event.currentTarget.select()} />
      </label>
      <p class="muted small">
        {id
          ? 'It leads to this dashboard as it is then, and holds no token.'
          : 'It holds the titles and queries, but no answers and no token.'}{' '}
        Each reader sees what they may read.
      </p>
      <Outcome action={action} />
      <button class="primary" onClick={() => action.run(copy)}>
        Copy link
      </button>
    </Dialog>
  );
}
