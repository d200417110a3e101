import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Type } from '../api/types.js';
import { useSession } from '../state/session.js';
import { useLoad } from '../state/use-load.js';
import { useSettled } from '../state/use-settled.js';
import { briefId } from '../terms.js';
import { inWords, labelFields } from '../typed/fields.js';
import { once } from '../ui/once.js';
import { Loaded } from '../ui/states.js';
import { formatNumber } from '../ui/wording.js';
import { labelOf, readPage, type Item } from './objects.js';

const SHOWN = 6;

/** Finds the object that a link is to lead to. */
export function ObjectPicker({
  type,
  types,
  onPick,
}: {
  type: Type;
  types: readonly Type[];
  onPick(item: Item): void;
}): JSX.Element {
  const { client } = useSession();
  const [text, setText] = useState('');
  const search = useSettled(text);
  const load = useLoad(
    (signal) =>
      readPage(client, type, types, labelFields(type), { search, filters: [], sort: '', first: SHOWN }, signal),
    [search],
  );
  const label = `Find the ${inWords(type.name)}`;
  return (
    <div class="picker">
      <input
        type="search"
        aria-label={label}
        placeholder={label}
        value={text}
        onInput={(event) => setText(event.currentTarget.value)}
        onKeyDown={(event) => event.key === 'Enter' && event.preventDefault()}
      />
      <Loaded load={load}>
        {({ value: { nodes, totalCount } }) => (
          <>
            {nodes.map((item) => (
              <button key={item.id} type="button" onClick={once(() => onPick(item))}>
                {labelOf(item, type)}
                {labelOf(item, type) !== briefId(item.id) && <span class="muted small">{briefId(item.id)}</span>}
              </button>
            ))}
            {!nodes.length && <p class="muted small">Nothing fits.</p>}
            {totalCount > nodes.length && (
              <p class="muted small">{formatNumber(totalCount - nodes.length)} more. Type to find them.</p>
            )}
          </>
        )}
      </Loaded>
    </div>
  );
}
