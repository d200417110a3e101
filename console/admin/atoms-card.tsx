import type { JSX } from 'preact';
import type { Change } from '../api/types.js';
import { Editor } from '../editor/editor.js';
import { useSession } from '../state/session.js';
import { useAction } from '../state/use-action.js';
import { useDraft } from '../state/use-draft.js';
import { once } from '../ui/once.js';
import { Outcome } from '../ui/states.js';
import { counted } from '../ui/wording.js';
import { Doubts } from './doubts.js';
import { useReview } from './use-review.js';

export function AtomsCard({ onChange }: { onChange(): void }): JSX.Element {
  const { client } = useSession();
  const [text, setText] = useDraft('atoms', '');
  const review = useReview(text);
  const action = useAction();
  const blocked = action.busy || !text.trim();
  function send(mutation: 'addAtoms' | 'removeAtoms'): void {
    if (blocked) return;
    action.run(async () => {
      if (mutation === 'addAtoms' && !(await review.passes())) return undefined;
      const operation = `mutation ($text: String) { change: ${mutation}(text: $text) { added removed } }`;
      const { added, removed } = (await client.mutate<{ change: Change }>(operation, { text }).finally(onChange))
        .change;
      review.clear();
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
        onChange={(next) => (setText(next), action.error || action.clear())}
        onSubmit={() => send('addAtoms')}
      />
      <Doubts doubts={review.doubts} />
      <Outcome action={action} />
      <div class="row">
        <button class="primary" disabled={blocked} onClick={once(() => send('addAtoms'))}>
          {review.doubts.length ? 'Add anyway' : 'Add atoms'}
        </button>
        <button class="danger" disabled={blocked} onClick={once(() => send('removeAtoms'))}>
          Remove atoms
        </button>
      </div>
    </section>
  );
}
