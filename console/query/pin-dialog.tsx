import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { VIEWS, type Tile } from '../api/types.js';
import { MINE, useBoards, withTile } from '../dashboard/boards.js';
import { DisplayForm, type Display } from '../dashboard/builder/display-form.js';
import { changeBoard } from '../dashboard/history.js';
import { linkTo } from '../state/route.js';
import { useAction } from '../state/use-action.js';
import { Choice } from '../ui/choice.js';
import { Dialog } from '../ui/dialog.js';
import { Outcome } from '../ui/states.js';
import { TextField } from '../ui/text-field.js';

export function PinDialog(props: { query: string; display: Display; onClose(): void }): JSX.Element {
  const { mine, named = [] } = useBoards();
  const boards = [mine, ...named.filter(({ write }) => write)];
  const [id, setId] = useState(MINE);
  const [title, setTitle] = useState('');
  const [display, setDisplay] = useState(props.display);
  const action = useAction();
  async function pin(): Promise<undefined> {
    const board = boards.find((one) => one.id === id) ?? mine;
    const shows = display.view === 'NUMBER' ? display.shows : undefined;
    const state = withTile(board, { title: title.trim(), query: props.query, ...display, shows });
    await changeBoard(board, state, `Pinned “${title.trim()}”.`);
    location.hash = linkTo('dashboard', { id: board.id, pinned: String((board.tiles as readonly Tile[]).length) });
  }
  return (
    <Dialog title="Pin to a dashboard" onClose={props.onClose}>
      <form class="stack" onSubmit={(event) => (event.preventDefault(), action.run(pin))}>
        <TextField label="Title" required maxLength={120} value={title} onChange={setTitle} />
        {boards.length > 1 && (
          <Choice
            label="Dashboard"
            stacked
            options={boards.map((board) => board.id)}
            words={Object.fromEntries(boards.map((board) => [board.id, board.name]))}
            value={id}
            onChange={setId}
          />
        )}
        <DisplayForm display={display} views={VIEWS} isQuery onChange={setDisplay} />
        <p class="muted small">The tile changes whenever its answers do. It always uses automatic reasoning.</p>
        <Outcome action={action} />
        <button class="primary" disabled={action.busy}>
          Pin tile
        </button>
      </form>
    </Dialog>
  );
}
