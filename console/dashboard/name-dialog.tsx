import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { useAction } from '../state/use-action.js';
import { Dialog } from '../ui/dialog.js';
import { Outcome } from '../ui/states.js';
import { TextField } from '../ui/text-field.js';

interface Props {
  title: string;
  name?: string;
  onSave(name: string): Promise<unknown>;
  onClose(): void;
}

export function NameDialog({ title, name = '', onSave, onClose }: Props): JSX.Element {
  const [text, setText] = useState(name);
  const action = useAction();
  const save = async (): Promise<undefined> => (await onSave(text.trim()), void onClose());
  return (
    <Dialog title={title} onClose={onClose}>
      <form class="stack" onSubmit={(event) => (event.preventDefault(), action.run(save))}>
        <TextField label="Name" required maxLength={120} value={text} onChange={setText} />
        <p class="muted small">The gateway keeps it for all to open. Each reader sees only what they may read.</p>
        <Outcome action={action} />
        <button class="primary" disabled={action.busy}>
          Save
        </button>
      </form>
    </Dialog>
  );
}
