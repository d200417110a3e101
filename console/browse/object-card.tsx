import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Type } from '../api/types.js';
import { linkTo } from '../state/route.js';
import { useSession } from '../state/session.js';
import { useLoad } from '../state/use-load.js';
import { argumentList } from '../typed/document.js';
import { inWords } from '../typed/fields.js';
import { Confirm } from '../ui/confirm.js';
import { Icon } from '../ui/icon.js';
import { Empty, Loaded, Notice } from '../ui/states.js';
import { StoreBadge } from '../ui/store-badge.js';
import { capitalised } from '../ui/wording.js';
import { deleteObject } from './changes.js';
import { EditDialog } from './edit-dialog.js';
import { LinkList } from './link-list.js';
import { labelOf, readAvailable, selectionOf, type Item } from './objects.js';
import { Value } from './value.js';

export function ObjectCard({ type, types, id }: { type: Type; types: readonly Type[]; id: string }): JSX.Element {
  const { client } = useSession();
  const [changes, setChanges] = useState(0);
  const [open, setOpen] = useState<'edit' | 'delete'>();
  const lists = type.fields.filter(({ isLink, many }) => isLink && many);
  const own = type.fields.filter((field) => field.name !== 'id' && !lists.includes(field));
  const load = useLoad(
    (signal) =>
      readAvailable<Item | null>(
        client,
        type,
        own,
        (fields) => `${type.lookup}${argumentList({ id })} { ${selectionOf(fields, types)} }`,
        signal,
      ),
    [changes],
  );
  const onChange = (): void => setChanges((count) => count + 1);
  const onClose = (): void => setOpen(undefined);
  const all = linkTo('browse', { type: type.name });
  async function remove(): Promise<void> {
    await deleteObject(client, type, id);
    location.replace(all);
  }
  return (
    <div class="stack">
      <Loaded load={load}>
        {({ value: item, fields, warnings }) =>
          !item ? (
            <Empty title={`No ${inWords(type.name)} has this id`}>
              <code>{id}</code>
              <a href={all}>Show all</a>
            </Empty>
          ) : (
            <>
              <section class="card padded stack" aria-label={labelOf(item, type)}>
                <header class="row">
                  <div class="spacer">
                    <h2 class="large">{labelOf(item, type)}</h2>
                    <p class="muted small">
                      <a href={all}>{type.name}</a> · <code>{id}</code>
                    </p>
                  </div>
                  {type.update && fields.some(({ editable }) => editable) && (
                    <button onClick={() => setOpen('edit')}>
                      <Icon name="edit" />
                      Edit
                    </button>
                  )}
                  {type.delete && (
                    <button class="danger" onClick={() => setOpen('delete')}>
                      Delete
                    </button>
                  )}
                </header>
                {warnings.map((warning) => (
                  <Notice tone="warn">{warning}</Notice>
                ))}
                <dl class="form-grid facts">
                  {fields.map((field) => {
                    const values = field.many ? ((item[field.name] ?? []) as unknown[]) : [item[field.name]];
                    return (
                      <div>
                        <dt title={field.description ?? undefined}>
                          {capitalised(inWords(field.name))}
                          {field.stores
                            .filter((store) => !type.stores.includes(store))
                            .map((store) => (
                              <StoreBadge store={store} />
                            ))}
                        </dt>
                        {(values.length ? values : [null]).map((value) => (
                          <dd>
                            <Value {...{ value, field, types }} />
                          </dd>
                        ))}
                      </div>
                    );
                  })}
                </dl>
              </section>
              <div class="link-lists">
                {lists.map((field) => (
                  <LinkList key={field.name} {...{ type, types, id, field, changes, onChange }} />
                ))}
              </div>
              {open === 'edit' && <EditDialog {...{ type, types, fields, item, onClose }} onSaved={onChange} />}
              {open === 'delete' && (
                <Confirm
                  title={`Delete “${labelOf(item, type)}”?`}
                  verb="Delete it"
                  onConfirm={remove}
                  onClose={onClose}
                >
                  <p>The {inWords(type.name)} goes, with its fields and the links to it. This cannot be undone.</p>
                </Confirm>
              )}
            </>
          )
        }
      </Loaded>
    </div>
  );
}
