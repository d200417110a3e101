import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Field, Type } from '../api/types.js';
import { useSession } from '../state/session.js';
import { useAction } from '../state/use-action.js';
import { useLoad } from '../state/use-load.js';
import { inWords, typeNamed } from '../typed/fields.js';
import { Confirm } from '../ui/confirm.js';
import { IconButton } from '../ui/icon.js';
import { Loaded, Outcome } from '../ui/states.js';
import { StoreBadge } from '../ui/store-badge.js';
import { capitalised } from '../ui/wording.js';
import { changeObject } from './changes.js';
import { ObjectPicker } from './object-picker.js';
import { labelOf, labelSelection, type Item } from './objects.js';
import { Value } from './value.js';

const FIRST_SHOWN = 10;

interface Props {
  type: Type;
  types: readonly Type[];
  id: string;
  field: Field;
  /** It is read again whenever this goes up. */
  changes: number;
  onChange(): void;
}

/** The objects of one list field. It is read by itself, so that a store that is down spoils only this list. */
export function LinkList({ type, types, id, field, changes, onChange }: Props): JSX.Element {
  const { client } = useSession();
  const target = typeNamed(field.type, types);
  const [shown, setShown] = useState(FIRST_SHOWN);
  const [adding, setAdding] = useState(false);
  const [leaving, setLeaving] = useState<Item>();
  const action = useAction();
  const load = useLoad(
    async (signal) => {
      const query = `query ($id: ID!) { item: ${type.lookup}(id: $id) { items: ${field.name}(first: ${shown + 1}) { ${labelSelection(target)} } } }`;
      const items =
        (await client.request<{ item: { items: Item[] | null } | null }>(query, { id }, signal)).item?.items ?? [];
      return { items: items.slice(0, shown), hasMore: items.length > shown };
    },
    [shown, changes],
  );
  const title = capitalised(inWords(field.name));
  const mayEdit = field.editable && type.update !== null;
  async function change(how: 'add' | 'remove', item: Item): Promise<undefined> {
    await changeObject(client, type.update, id, how, new Map([[field, [item.id]]])).finally(onChange);
    setAdding(false);
  }
  return (
    <section class="card padded stack links" aria-label={title}>
      <header class="row">
        <h2 class="spacer" title={field.description ?? undefined}>
          {title}
        </h2>
        {field.stores.map((store) => (
          <StoreBadge store={store} />
        ))}
        {mayEdit && (
          <IconButton
            icon={adding ? 'close' : 'plus'}
            label={adding ? 'Stop adding' : 'Add a link'}
            onClick={() => setAdding(!adding)}
          />
        )}
      </header>
      {adding && <ObjectPicker type={target} types={types} onPick={(item) => action.run(() => change('add', item))} />}
      <Outcome action={action} />
      <Loaded load={load}>
        {({ items, hasMore }) => (
          <ul>
            {items.map((item) => (
              <li key={item.id}>
                <Value value={item} {...{ field, types }} />
                {mayEdit && <IconButton icon="close" label="Remove the link" onClick={() => setLeaving(item)} />}
              </li>
            ))}
            {!items.length && <li class="muted">None</li>}
            {hasMore && (
              <li>
                <button onClick={() => setShown(4 * shown)}>Show more</button>
              </li>
            )}
          </ul>
        )}
      </Loaded>
      {leaving && (
        <Confirm
          title="Remove this link?"
          verb="Remove it"
          onConfirm={() => change('remove', leaving)}
          onClose={() => setLeaving(undefined)}
        >
          <p>
            “{labelOf(leaving, target)}” leaves this list of {inWords(field.name)}. The {inWords(target.name)} itself
            stays.
          </p>
        </Confirm>
      )}
    </section>
  );
}
