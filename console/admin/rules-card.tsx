import type { JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';
import type { Variables } from '../api/client.js';
import type { Change, Rule } from '../api/types.js';
import { Editor } from '../editor/editor.js';
import { useSession } from '../state/session.js';
import { useAction } from '../state/use-action.js';
import { useLoad } from '../state/use-load.js';
import { Code } from '../ui/code.js';
import { Empty, Loaded, Outcome } from '../ui/states.js';
import { counted } from '../ui/wording.js';

const RULES = '{ rules { id label text isConstraint file } }';
const ADD = 'mutation ($text: String!) { change: addRules(text: $text) { added removed } }';
const REPLACE =
  'mutation ($ids: [ID!]!, $text: String!) { change: replaceRules(ids: $ids, text: $text) { added removed } }';
const REMOVE = 'mutation ($ids: [ID!]) { change: removeRules(ids: $ids) { added removed } }';

export function RulesCard({ onChange }: { onChange(): void }): JSX.Element {
  const { client } = useSession();
  const load = useLoad((signal) => client.request<{ rules: Rule[] }>(RULES, {}, signal), [client]);
  const [text, setText] = useState('');
  const [editing, setEditing] = useState<Rule>();
  const card = useRef<HTMLElement>(null);
  const action = useAction();

  function edit(rule: Rule | undefined): void {
    setEditing(rule);
    setText(rule?.text ?? '');
    if (rule) card.current?.querySelector<HTMLElement>('[contenteditable]')?.focus();
  }
  async function change(operation: string, variables: Variables): Promise<Change> {
    const reply = await client.request<{ change: Change }>(operation, variables);
    load.reload();
    onChange();
    return reply.change;
  }
  async function save(): Promise<string | undefined> {
    if (!text.trim()) return;
    const { added } = await (editing ? change(REPLACE, { ids: [editing.id], text }) : change(ADD, { text }));
    edit(undefined);
    return editing
      ? 'Saved.'
      : added
        ? `Added ${counted(added, 'rule')}.`
        : 'Nothing changed: that is already in force.';
  }
  async function remove(rule: Rule): Promise<string> {
    await change(REMOVE, { ids: [rule.id] });
    if (editing?.id === rule.id) edit(undefined);
    return `Removed ${rule.text}`;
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
              {rules.map((rule) => (
                <li key={rule.id} class={rule.id === editing?.id ? 'row editing' : 'row'}>
                  <Code text={rule.text} />
                  {rule.isConstraint && <span class="badge inferred">constraint</span>}
                  {rule.file !== null ? (
                    <span class="badge">{rule.file}</span>
                  ) : (
                    <>
                      <button disabled={action.busy} onClick={() => edit(rule)}>
                        Edit
                      </button>
                      <button class="danger" disabled={action.busy} onClick={() => action.run(() => remove(rule))}>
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
      <Editor
        label="Rule text"
        hint="[label] ancestor(X, Z) :- parent(X, Y), ancestor(Y, Z)."
        value={text}
        error={action.error}
        onChange={setText}
        onSubmit={() => action.run(save)}
      />
      <Outcome action={action} />
      <div class="row">
        <button class="primary" disabled={action.busy || !text.trim()} onClick={() => action.run(save)}>
          {editing ? 'Save rule' : 'Add rules'}
        </button>
        {editing && <button onClick={() => edit(undefined)}>Cancel</button>}
      </div>
    </section>
  );
}
