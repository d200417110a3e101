import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Change } from '../api/types.js';
import { Editor } from '../editor/editor.js';
import { useSession } from '../state/session.js';
import { useAction } from '../state/use-action.js';
import { Outcome } from '../ui/states.js';
import { counted } from '../ui/wording.js';

export function AtomsCard({ onChange }: { onChange(): void }): JSX.Element {
  const { client } = useSession();
  const [text, setText] = useState('');
  const action = useAction();
  const blocked = action.busy || !text.trim();
  function send(mutation: 'addAtoms' | 'removeAtoms'): void {
    if (blocked) return;
    action.run(async () => {
      const operation = `mutation ($text: String) { change: ${mutation}(text: $text) { added removed } }`;
      const { added, removed } = (await client.request<{ change: Change }>(operation, { text })).change;
      onChange();
      if (mutation === 'addAtoms')
        return added ? `Added ${counted(added, 'atom')}.` : 'Nothing changed: all of that was already stated.';
      return removed ? `Removed ${counted(removed, 'atom')}.` : 'Nothing changed: none of that was stated.';
    });
  }
  return (
    <section class="card padded stack" aria-label="Atoms">
      <header>
        <h2>Atoms</h2>
        <p class="muted small">Facts in DLGP. Each goes to the store that owns its predicate.</p>
      </header>
      <Editor
        label="Facts"
        hint='knows(alice, bob), name(bob, "Bob").'
        value={text}
        error={action.error}
        onChange={setText}
        onSubmit={() => send('addAtoms')}
      />
      <Outcome action={action} />
      <div class="row">
        <button class="primary" disabled={blocked} onClick={() => send('addAtoms')}>
          Add atoms
        </button>
        <button class="danger" disabled={blocked} onClick={() => send('removeAtoms')}>
          Remove atoms
        </button>
      </div>
    </section>
  );
}
