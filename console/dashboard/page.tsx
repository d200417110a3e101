import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { ApiError } from '../api/error.js';
import type { Tile } from '../api/types.js';
import { POLL_MS, type LiveStatus } from '../live/connection.js';
import { LiveContext, useConnection } from '../live/use-live.js';
import { linkTo, type Route } from '../state/route.js';
import { useAction } from '../state/use-action.js';
import { Icon, IconButton } from '../ui/icon.js';
import { once } from '../ui/once.js';
import { PageHead } from '../ui/page-head.js';
import { Empty, Failure, Loading, Notice } from '../ui/states.js';
import { BoardActions, LINKED } from './board-actions.js';
import { BoardTabs } from './board-tabs.js';
import { MINE, useBoards, withTile, type Board, type Boards } from './boards.js';
import { TileDialog } from './builder/dialog.js';
import { changeBoard, historyOf, undoLast } from './history.js';
import type { Arranging } from './tile-card.js';
import { TileGrid } from './tile-grid.js';
import { decodeTiles, encodeTiles, tileText } from './tiles.js';

/** What was last done, and to which board. */
interface Told {
  readonly id: string;
  readonly message: string;
  /** The index of the tile to bring into view. */
  readonly fresh?: number;
}

export function DashboardPage({ route }: { route: Route }): JSX.Element {
  const boards = useBoards();
  const [connection, status] = useConnection();
  const [told, tell] = useState<Told>();
  const board = chosenBoard(route, boards);
  useEffect(() => {
    if (!board || !route.params.has('pinned')) return;
    tell({ id: board.id, message: 'The tile was pinned.', fresh: Number(route.params.get('pinned')) });
    history.replaceState(null, '', linkTo('dashboard', { id: board.id }));
  }, [board?.id]);
  return (
    <LiveContext.Provider value={connection}>
      <BoardTabs boards={boards} current={board?.id} />
      {boards.error && !boards.named && <Failure error={boards.error} />}
      {board ? (
        <BoardView
          key={board.id}
          {...{ boards, board, status, tell }}
          told={told?.id === board.id ? told : undefined}
        />
      ) : boards.named ? (
        <Empty title="There is no such dashboard">
          <p>It may have been deleted.</p>
          <a href="#/dashboard">Go to the dashboard</a>
        </Empty>
      ) : (
        !boards.error && <Loading />
      )}
    </LiveContext.Provider>
  );
}

/** With nothing of one's own to show, the page opens on the gateway's first. */
function chosenBoard({ params }: Route, { mine, named, error }: Boards): Board | undefined {
  const [state, id] = [params.get('tiles'), params.get('id')];
  if (state !== null) return { id: LINKED, name: 'Shared dashboard', tiles: decodeTiles(state), state };
  if (id !== null) return [mine, ...(named ?? [])].find((board) => board.id === id);
  const hasOwn = mine.state !== null || (mine.tiles as readonly Tile[]).length > 0;
  return hasOwn ? mine : (named?.[0] ?? (named || error ? mine : undefined));
}

interface Props {
  boards: Boards;
  board: Board;
  status: LiveStatus;
  told: Told | undefined;
  tell(told: Told | undefined): void;
}

function BoardView({ boards, board, status, told, tell }: Props): JSX.Element {
  const { id } = board;
  const tiles = board.tiles instanceof ApiError ? [] : board.tiles;
  const [editing, setEditing] = useState<{ tile?: Tile; index?: number }>();
  const action = useAction();
  const lastStep = board.write && historyOf(board).at(-1);
  const undoButton = useRef<HTMLButtonElement>(null);
  // If the button that was pressed is gone, the focus went with it.
  useEffect(() => {
    if (document.activeElement === document.body && told?.message.startsWith('Removed')) undoButton.current?.focus();
  }, [told]);

  async function change(state: string, message: string, fresh?: number): Promise<undefined> {
    await changeBoard(board, state, message);
    tell({ id, message, fresh });
  }
  function undo(): void {
    action.run(async () => {
      const step = await undoLast(board);
      tell(step && { id, message: `Undone: ${step.message}` });
      return undefined;
    });
  }
  function arranging(tile: Tile, index: number): Arranging {
    const others = tiles.toSpliced(index, 1);
    return {
      first: index === 0,
      last: index === others.length,
      edit: () => setEditing({ tile, index }),
      move: (step) =>
        action.run(() => change(encodeTiles(others.toSpliced(index + step, 0, tile)), `Moved “${tile.title}”.`)),
      remove: () => action.run(() => change(encodeTiles(others), `Removed “${tile.title}”.`)),
    };
  }
  /** Someone else may have moved or changed the tile meanwhile. If it is gone, the edit is kept as a new one. */
  function save(tile: Tile): Promise<undefined> {
    const isEdited = (other: Tile | undefined): boolean =>
      other !== undefined && tileText(other) === tileText(editing?.tile);
    const index = isEdited(tiles[editing?.index ?? -1]) ? (editing?.index ?? -1) : tiles.findIndex(isEdited);
    return index < 0
      ? change(withTile(board, tile), `Added “${tile.title}”.`, tiles.length)
      : change(encodeTiles(tiles.with(index, tile)), `Changed “${tile.title}”.`, index);
  }

  const undoer = lastStep && (
    <button ref={undoButton} title={lastStep.message} onClick={once(undo)}>
      <Icon name="undo" />
      Undo
    </button>
  );
  const newTile = (
    <button class="primary" onClick={() => setEditing({})}>
      <Icon name="plus" />
      New tile
    </button>
  );
  return (
    <>
      <PageHead title={id === MINE ? 'Dashboard' : board.name} about={aboutOf(board)}>
        {tiles.length > 0 && <Status status={status} />}
        {!told && undoer}
        <BoardActions {...{ boards, board, tiles }} onChanged={(message) => tell({ id: MINE, message })} />
        {board.write && newTile}
      </PageHead>
      {status instanceof ApiError && tiles.length > 0 && (
        <Notice tone="warn">
          <div>
            <strong>These answers may be out of date</strong>
            <p>{status.message} The page keeps trying.</p>
          </div>
        </Notice>
      )}
      {board.tiles instanceof ApiError ? (
        <Failure error={board.tiles} />
      ) : tiles.length ? (
        <TileGrid tiles={tiles} fresh={told?.fresh} arranging={board.write && arranging} />
      ) : (
        <Empty title={board.write ? 'No tiles yet' : 'It has no tiles that you may see'}>
          {board.write && (
            <p>
              Choose <b>New tile</b> to count or sum your data, or <a href="#/query">run a query</a> and pin it.
            </p>
          )}
        </Empty>
      )}
      <div class="toast">
        {action.error ? (
          <Failure error={action.error} dismiss={action.clear} />
        ) : (
          told && (
            <Notice tone="info">
              <p class="spacer">{told.message}</p>
              {undoer}
              <IconButton icon="close" label="Dismiss" onClick={() => tell(undefined)} />
            </Notice>
          )
        )}
      </div>
      {editing && <TileDialog tile={editing.tile} onSave={save} onClose={() => setEditing(undefined)} />}
    </>
  );
}

function aboutOf({ id, write }: Board): string {
  if (id === LINKED) return 'This dashboard came from a link. Your own is unchanged.';
  if (id === MINE) return 'Yours, kept in this browser. Each tile changes when its data does.';
  return write
    ? 'Kept by the gateway. What you change here changes for everyone.'
    : 'Kept by the gateway, for all to open.';
}

function Status({ status }: { status: LiveStatus }): JSX.Element {
  const states = {
    live: ['good', 'Live'],
    connecting: ['', 'Connecting'],
    polling: ['warn', `Updated every ${POLL_MS / 1000} s`],
  };
  const [tone, words] = status instanceof ApiError ? ['bad', 'Not live'] : states[status];
  return (
    <span class={`status ${tone}`} role="status">
      {words}
    </span>
  );
}
