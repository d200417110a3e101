import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Tile } from '../api/types.js';
import { linkTo } from '../state/route.js';
import { useSession } from '../state/session.js';
import { Confirm } from '../ui/confirm.js';
import { Icon } from '../ui/icon.js';
import { counted } from '../ui/wording.js';
import { MINE, type Board, type Boards } from './boards.js';
import { changeBoard } from './history.js';
import { NameDialog } from './name-dialog.js';
import { ShareDialog } from './share-dialog.js';
import { encodeTiles } from './tiles.js';

export const LINKED = 'link';

export function openBoard(id?: string): void {
  location.hash = linkTo('dashboard', { id });
}

interface Props {
  boards: Boards;
  board: Board;
  tiles: readonly Tile[];
  /** Hears what was done to one's own dashboard. */
  onChanged(message: string): void;
}

/** What can be done with a dashboard as a whole. */
export function BoardActions({ boards, board, tiles, onChanged }: Props): JSX.Element {
  const { admin, dashboard: configured } = useSession().gateway;
  const [open, setOpen] = useState<'reset' | 'adopt' | 'keep' | 'rename' | 'delete' | 'share'>();
  const isNamed = board.id !== MINE && board.id !== LINKED;
  const onClose = (): void => setOpen(undefined);
  const button = (dialog: typeof open, words: string): JSX.Element => (
    <button onClick={() => setOpen(dialog)}>{words}</button>
  );
  async function replaceMine(state: string | null, message: string): Promise<void> {
    await changeBoard(boards.mine, state, message);
    openBoard(MINE);
    onChanged(message);
  }
  return (
    <>
      {board.id === MINE && board.state !== null && button('reset', 'Reset')}
      {board.id !== MINE && !board.write && tiles.length > 0 && button('adopt', 'Make it mine')}
      {admin && !isNamed && tiles.length > 0 && button('keep', 'Save for all')}
      {admin && isNamed && button('rename', 'Rename')}
      {admin && isNamed && button('delete', 'Delete')}
      <button disabled={!tiles.length} onClick={() => setOpen('share')}>
        <Icon name="link" />
        Share
      </button>
      {open === 'reset' && (
        <Confirm
          title="Reset your dashboard?"
          verb="Reset it"
          onClose={onClose}
          onConfirm={() => replaceMine(null, 'Your dashboard was reset.')}
        >
          <p>
            It loses its {counted(tiles.length, 'tile')}
            {configured.length > 0 && ', and shows those that the gateway starts with'}. You can undo this.
          </p>
        </Confirm>
      )}
      {open === 'adopt' && (
        <Confirm
          title="Replace your dashboard?"
          verb="Replace it"
          onClose={onClose}
          onConfirm={() => replaceMine(encodeTiles(tiles), 'This is now your dashboard.')}
        >
          <p>The {counted(tiles.length, 'tile')} here will take the place of your own. You can undo this.</p>
        </Confirm>
      )}
      {open === 'keep' && (
        <NameDialog
          title="Save for all"
          onClose={onClose}
          onSave={async (name) => openBoard(await boards.create(name, tiles))}
        />
      )}
      {open === 'rename' && (
        <NameDialog
          title="Rename the dashboard"
          name={board.name}
          onClose={onClose}
          onSave={(name) => boards.rename(board.id, name)}
        />
      )}
      {open === 'delete' && (
        <Confirm
          title={`Delete “${board.name}”?`}
          verb="Delete it"
          onClose={onClose}
          onConfirm={() => boards.remove(board.id).then(() => openBoard())}
        >
          <p>It goes for everyone, with its {counted(tiles.length, 'tile')}. Only a backup can bring it back.</p>
        </Confirm>
      )}
      {open === 'share' && <ShareDialog id={isNamed ? board.id : undefined} tiles={tiles} onClose={onClose} />}
    </>
  );
}
