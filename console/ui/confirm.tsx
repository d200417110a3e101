import type { ComponentChildren, JSX } from 'preact';
import { useAction } from '../state/use-action.js';
import { Dialog } from './dialog.js';
import { once } from './once.js';
import { Outcome } from './states.js';

interface Props {
  title: string;
  /** The words on the button that does it. */
  verb: string;
  onConfirm(): Promise<unknown>;
  onClose(): void;
  children: ComponentChildren;
}

/** Asks before something is lost. It stays open if that fails. */
export function Confirm({ title, verb, onConfirm, onClose, children }: Props): JSX.Element {
  const action = useAction();
  return (
    <Dialog title={title} onClose={onClose}>
      {children}
      <Outcome action={action} />
      <div class="row end">
        <button onClick={once(onClose)}>Cancel</button>
        <button
          class="primary danger"
          disabled={action.busy}
          onClick={once(() => action.run(async () => (await onConfirm(), void onClose())))}
        >
          {verb}
        </button>
      </div>
    </Dialog>
  );
}
