import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Field, Type } from '../api/types.js';
import { useSession } from '../state/session.js';
import { useAction } from '../state/use-action.js';
import { inWords, typeNamed } from '../typed/fields.js';
import { ValueInput } from '../typed/value-input.js';
import { textOf, valueFrom } from '../typed/values.js';
import { Dialog } from '../ui/dialog.js';
import { IconButton } from '../ui/icon.js';
import { Outcome } from '../ui/states.js';
import { TextField } from '../ui/text-field.js';
import { capitalised } from '../ui/wording.js';
import { changeObject } from './changes.js';
import { ObjectPicker } from './object-picker.js';
import { labelOf, type Item } from './objects.js';

/** The object that a link leads to, or the text of each value. */
type Entry = Item | null | readonly string[];

interface Props {
  type: Type;
  types: readonly Type[];
  fields: readonly Field[];
  /** Undefined for a new one. */
  item?: Item;
  onSaved(id: string): void;
  onClose(): void;
}

/** Sends only the fields that were changed, so that another person's change to the others stays. */
export function EditDialog({ type, types, fields, item, onSaved, onClose }: Props): JSX.Element {
  const { client } = useSession();
  const [id, setId] = useState('');
  const [changed, setChanged] = useState<ReadonlyMap<Field, Entry>>(new Map());
  const action = useAction();
  function entryOf(field: Field): Entry {
    const value = item?.[field.name] ?? null;
    if (changed.has(field) || field.isLink)
      return changed.has(field) ? (changed.get(field) ?? null) : (value as Item | null);
    return (field.many ? ((value ?? []) as unknown[]) : value === null ? [] : [value]).map((one) => textOf(one, field));
  }
  async function save(): Promise<undefined> {
    const values = [...changed].map(([field, entry]) => [field, valueOf(entry, field)] as const);
    const given = new Map(item ? values : values.filter(([, value]) => value !== null));
    onSaved(
      await changeObject(client, item ? type.update : type.create, item?.id ?? (id.trim() || undefined), 'set', given),
    );
    onClose();
  }
  return (
    <Dialog title={item ? `Edit ${labelOf(item, type)}` : `New ${inWords(type.name)}`} size="wide" onClose={onClose}>
      <form class="stack" onSubmit={(event) => (event.preventDefault(), action.run(save))}>
        <div class="form-grid">
          {!item && <TextField label="Id" placeholder="Made up if left empty" value={id} onChange={setId} />}
          {fields
            .filter(({ editable, isLink, many }) => editable && !(isLink && many))
            .map((field) => (
              <FieldInput
                {...{ field, types }}
                entry={entryOf(field)}
                onChange={(entry) => setChanged(new Map(changed).set(field, entry))}
              />
            ))}
        </div>
        <p class="muted small">A field that is left empty has no value.</p>
        <Outcome action={action} />
        <div class="row end">
          <button type="button" onClick={onClose}>
            Cancel
          </button>
          <button class="primary" disabled={action.busy || (item && !changed.size)}>
            {item ? 'Save' : 'Create'}
          </button>
        </div>
      </form>
    </Dialog>
  );
}

function valueOf(entry: Entry, field: Field): unknown {
  if (field.isLink) return (entry as Item | null)?.id ?? null;
  const values = (entry as readonly string[]).filter((text) => text !== '').map((text) => valueFrom(text, field));
  return field.many ? values : (values[0] ?? null);
}

function FieldInput(props: {
  field: Field;
  types: readonly Type[];
  entry: Entry;
  onChange(entry: Entry): void;
}): JSX.Element {
  const { field, types, entry, onChange } = props;
  const [picking, setPicking] = useState(false);
  const label = capitalised(inWords(field.name));
  const target = field.isLink ? typeNamed(field.type, types) : undefined;
  // A list has room for one more.
  const texts = target
    ? []
    : field.many || !(entry as string[]).length
      ? [...(entry as string[]), '']
      : (entry as string[]);
  return (
    <div class="field" role="group" aria-label={target && label} title={field.description ?? undefined}>
      {label}
      {texts.map((text, i) => (
        <ValueInput
          label={i ? `${label} ${i + 1}` : label}
          field={field}
          value={text}
          onChange={(next) => onChange((entry as string[]).toSpliced(i, 1, next))}
        />
      ))}
      {target && (
        <div class="row chosen">
          <span class={entry ? 'spacer' : 'spacer muted'}>{entry ? labelOf(entry as Item, target) : 'None'}</span>
          <button type="button" aria-expanded={picking} onClick={() => setPicking(!picking)}>
            Choose
          </button>
          {entry && <IconButton icon="close" label="Clear" onClick={() => onChange(null)} />}
        </div>
      )}
      {target && picking && (
        <ObjectPicker type={target} types={types} onPick={(item) => (onChange(item), setPicking(false))} />
      )}
    </div>
  );
}
