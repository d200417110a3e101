import type { JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';
import type { Variables } from '../api/client.js';
import { ApiError, asApiError } from '../api/error.js';
import type { Change, Rule } from '../api/types.js';
import { Editor } from '../editor/editor.js';
import { useSession } from '../state/session.js';
import { useAction } from '../state/use-action.js';
import { useDraft } from '../state/use-draft.js';
import { useLoad } from '../state/use-load.js';
import { Code } from '../ui/code.js';
import { Confirm } from '../ui/confirm.js';
import { once } from '../ui/once.js';
import { Empty, Loaded, Notice, Outcome } from '../ui/states.js';
import { counted } from '../ui/wording.js';
import { Doubts } from './doubts.js';
import { useReview } from './use-review.js';

const RULES = '{ rules { id label text isConstraint file } }';
const ADD = 'mutation ($text: String!) { change: addRules(text: $text) { added removed } }';
const REPLACE =
  'mutation ($ids: [ID!]!, $text: String!) { change: replaceRules(ids: $ids, text: $text, strict: true) { added removed } }';
const REMOVE = 'mutation ($ids: [ID!]) { change: removeRules(ids: $ids, strict: true) { added removed } }';
const GONE =
  'This rule has been changed or removed since you opened it, so nothing was done. The list shows what is in force now.';

export function RulesCard({ onChange }: { onChange(): void }): JSX.Element {
  const { client } = useSession();
  const load = useLoad((signal) => client.request<{ rules: Rule[] }>(RULES, {}, signal), [client]);
  const [text, setText] = useDraft('rule', '');
  const [editedId, setEditedId] = useDraft('editedRule', '');
  const [removedText, setRemovedText] = useDraft('removedRule', '');
  const [leaving, setLeaving] = useState<Rule>();
  const card = useRef<HTMLElement>(null);
  const review = useReview(text);
  const action = useAction();

  function edit(rule: Rule | undefined): void {
    setEditedId(rule?.id ?? '');
    setText(rule?.text ?? '');
    review.clear();
    action.clear();
    if (rule) card.current?.querySelector<HTMLElement>('[contenteditable]')?.focus();
  }
  async function change(operation: string, variables: Variables): Promise<Change> {
    try {
      return (await client.mutate<{ change: Change }>(operation, variables)).change;
    } catch (error) {
      throw asApiError(error).code === 'CONFLICT' ? new ApiError(GONE, 'CONFLICT') : error;
    } finally {
      load.reload();
      onChange();
    }
  }
  async function save(): Promise<string | undefined> {
    if (!text.trim()) return undefined;
    if (!text.replace(/%.*/g, '').trim())
      throw new ApiError(
        'The text is only a comment, so nothing was changed. To take a rule out of force, remove it.',
        'BAD_INPUT',
      );
    if (!(await review.passes())) return undefined;
    const { added } = await (editedId ? change(REPLACE, { ids: [editedId], text }) : change(ADD, { text }));
    edit(undefined);
    if (editedId) return 'Saved.';
    return added ? `Added ${counted(added, 'rule')}.` : 'Nothing changed: that is already in force.';
  }
  async function remove(rule: Rule): Promise<void> {
    await change(REMOVE, { ids: [rule.id] });
    if (editedId === rule.id) edit(undefined);
    action.clear();
    setRemovedText(rule.text);
  }
  async function restore(): Promise<string> {
    await change(ADD, { text: removedText });
    setRemovedText('');
    return 'The rule is in force again.';
  }

  return (
    <section ref={card} class="card padded stack" aria-label="Rules">
      <header>
        <h2>Rules and constraints</h2>
        <p class="muted small">Those from the config’s files are changed in those files.</p>
      </header>
      <Loaded load={load}>
        {({ rules }) =>
          rules.length ? (
            <ul class="statements" tabIndex={0} aria-label="In force">
              {rules
                .toSorted((a, b) => Number(a.file !== null) - Number(b.file !== null))
                .map((rule) => (
                  <li key={`${rule.file} ${rule.id}`} class={rule.id === editedId ? 'row editing' : 'row'}>
                    <Code text={rule.text} />
                    {rule.isConstraint && <span class="badge inferred">constraint</span>}
                    {rule.file !== null ? (
                      <span class="badge">{rule.file}</span>
                    ) : (
                      <>
                        <button disabled={action.busy} onClick={() => edit(rule)}>
                          Edit
                        </button>
                        <button class="danger" disabled={action.busy} onClick={once(() => setLeaving(rule))}>
                          Remove
                        </button>
                      </>
                    )}
                  </li>
                ))}
            </ul>
          ) : (
            <Empty title="No rules yet" />
          )
        }
      </Loaded>
      {removedText && (
        <Notice tone="info">
          <p>Removed {removedText}</p>
          <button disabled={action.busy} onClick={once(() => action.run(restore))}>
            Undo
          </button>
        </Notice>
      )}
      <Editor
        label="Rule text"
        hint="[label] ancestor(X, Z) :- parent(X, Y), ancestor(Y, Z)."
        value={text}
        error={action.error}
        onChange={setText}
        onSubmit={() => action.run(save)}
      />
      <Doubts doubts={review.doubts} />
      <Outcome action={action} />
      <div class="row">
        <button class="primary" disabled={action.busy || !text.trim()} onClick={once(() => action.run(save))}>
          {editedId ? 'Save' : 'Add'} {review.doubts.length ? 'anyway' : editedId ? 'rule' : 'rules'}
        </button>
        {editedId && action.error?.code === 'CONFLICT' && (
          <button onClick={() => (setEditedId(''), action.clear())}>Keep my text as a new rule</button>
        )}
        {editedId && <button onClick={() => edit(undefined)}>Cancel</button>}
      </div>
      {leaving && (
        <Confirm
          title="Remove this rule?"
          verb="Remove it"
          onConfirm={() => remove(leaving)}
          onClose={() => setLeaving(undefined)}
        >
          <Code text={leaving.text} />
          <p>
            {leaving.isConstraint
              ? 'Changes will no longer be checked against it.'
              : 'What follows from it alone will no longer hold.'}
          </p>
        </Confirm>
      )}
    </section>
  );
}
