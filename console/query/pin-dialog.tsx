import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { VIEWS, type View } from '../api/types.js';
import { pinTile } from '../dashboard/tiles.js';
import { useSession } from '../state/session.js';
import { useAction } from '../state/use-action.js';
import { Choice } from '../ui/choice.js';
import { Dialog } from '../ui/dialog.js';
import { Outcome } from '../ui/states.js';

export function PinDialog(props: { query: string; view: View; onClose(): void }): JSX.Element {
  const { dashboard } = useSession().gateway;
  const [title, setTitle] = useState('');
  const [view, setView] = useState(props.view);
  const action = useAction();
  async function pin(): Promise<undefined> {
    pinTile({ title: title.trim(), query: props.query, view }, dashboard);
    location.hash = '#/dashboard';
  }
  return (
    <Dialog title="Pin to the dashboard" onClose={props.onClose}>
      <form class="stack" onSubmit={(event) => (event.preventDefault(), action.run(pin))}>
        <label class="field">
          Title
          <input
            required
            pattern=".*\S.*"
            maxLength={120}
            value={title}
            onInput={(event) => setTitle(event.currentTarget.value)}
          />
        </label>
        <Choice<View> label="Show as" options={VIEWS} value={view} onChange={setView} />
        <p class="muted small">The tile changes whenever its answers do. It always uses automatic reasoning.</p>
        <Outcome action={action} />
        <button class="primary">Pin tile</button>
      </form>
    </Dialog>
  );
}
