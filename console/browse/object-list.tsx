import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Field, Filter, Type } from '../api/types.js';
import { linkTo, type Route } from '../state/route.js';
import { useSession } from '../state/session.js';
import { useLoad } from '../state/use-load.js';
import { useSettled } from '../state/use-settled.js';
import { briefId } from '../terms.js';
import { inWords, isNumeric, labelFields } from '../typed/fields.js';
import { FilterEditor, NEW_FILTER } from '../typed/filter-editor.js';
import { isComplete, isFilter } from '../typed/filters.js';
import { Icon } from '../ui/icon.js';
import { Empty, Loaded, Notice } from '../ui/states.js';
import { StoreBadge } from '../ui/store-badge.js';
import { formatNumber } from '../ui/wording.js';
import { EditDialog } from './edit-dialog.js';
import { readPage, type Item } from './objects.js';
import { Value, objectLink } from './value.js';

const PAGE_SIZE = 25;
const MOST_COLUMNS = 16;

interface Props {
  type: Type;
  types: readonly Type[];
  route: Route;
}

export function ObjectList({ type, types, route: { params } }: Props): JSX.Element {
  const { client } = useSession();
  const [search, setSearch] = useState(params.get('search') ?? '');
  const [filters, setFilters] = useState(() => filtersIn(params.get('filters')));
  const [sort, setSort] = useState(params.get('sort') ?? '');
  const [creating, setCreating] = useState(false);
  const narrowed = useSettled({ search, filters: filters.filter((filter) => isComplete(filter, type, types)) });
  const address = linkTo('browse', {
    type: type.name,
    search: narrowed.search,
    filters: narrowed.filters.length ? JSON.stringify(narrowed.filters) : undefined,
    sort,
  });
  // The cursors that led to this page are kept in the browser's history, so that Back returns to it.
  const [paging, setPaging] = useState(history.state as { address: string; cursors: readonly string[] } | null);
  const cursors = paging?.address === address ? paging.cursors : [];
  useEffect(() => {
    if (location.hash.startsWith('#/browse') && !/[?&]id=/.test(location.hash))
      history.replaceState({ address, cursors }, '', address);
  }, [address, cursors.length]);

  const labels = labelFields(type);
  const plain = type.fields.filter((field) => !field.many && field.name !== 'id' && !labels.includes(field));
  const columns = [...labels, ...plain.toSorted((a, b) => Number(b.isLink) - Number(a.isLink))].slice(0, MOST_COLUMNS);
  const load = useLoad(
    async (signal) => {
      const listing = { ...narrowed, sort, first: PAGE_SIZE, after: cursors.at(-1) };
      return { ...(await readPage(client, type, types, columns, listing, signal)), start: cursors.length * PAGE_SIZE };
    },
    [address, cursors.at(-1)],
  );

  return (
    <section class="card objects" aria-label={type.name}>
      <header class="row">
        <h2 title={type.description ?? undefined}>{type.name}</h2>
        {type.stores.map((store) => (
          <StoreBadge store={store} />
        ))}
        <span class="spacer" />
        <input
          type="search"
          aria-label="Search"
          placeholder="Search"
          value={search}
          onInput={(event) => setSearch(event.currentTarget.value)}
        />
        <button onClick={() => setFilters([...filters, NEW_FILTER])}>Add filter</button>
        {type.create && (
          <button class="primary" onClick={() => setCreating(true)}>
            <Icon name="plus" />
            New
          </button>
        )}
        <FilterEditor {...{ type, types, filters }} onChange={setFilters} />
      </header>
      <div class={load.loading ? 'result stale' : 'result'}>
        <Loaded load={load}>
          {({ value: { nodes, totalCount, pageInfo }, fields, warnings, start }) => (
            <>
              {warnings.map((warning) => (
                <Notice tone="warn">{warning}</Notice>
              ))}
              {nodes.length ? (
                <ObjectTable {...{ type, types, nodes, fields, sort }} onSort={setSort} />
              ) : (
                <Empty
                  title={
                    narrowed.search || narrowed.filters.length
                      ? 'Nothing fits'
                      : `There is no ${inWords(type.name)} here`
                  }
                />
              )}
              <footer class="row">
                <span role="status">
                  {nodes.length > 0 && `${formatNumber(start + 1)}–${formatNumber(start + nodes.length)} of `}
                  {formatNumber(totalCount)}
                </span>
                <span class="spacer" />
                <button
                  disabled={load.loading || !cursors.length}
                  onClick={() => setPaging({ address, cursors: cursors.slice(0, -1) })}
                >
                  Previous
                </button>
                <button
                  disabled={load.loading || !pageInfo.hasNextPage}
                  onClick={() => setPaging({ address, cursors: [...cursors, pageInfo.endCursor] })}
                >
                  Next
                </button>
              </footer>
            </>
          )}
        </Loaded>
      </div>
      {creating && (
        <EditDialog
          {...{ type, types }}
          fields={type.fields}
          onSaved={(id) => (location.hash = objectLink(type.name, id))}
          onClose={() => setCreating(false)}
        />
      )}
    </section>
  );
}

interface TableProps extends Omit<Props, 'route'> {
  nodes: readonly Item[];
  fields: readonly Field[];
  sort: string;
  onSort(sort: string): void;
}

function ObjectTable({ type, types, nodes, fields, sort, onSort }: TableProps): JSX.Element {
  const heading = (name: string, className?: string): JSX.Element => (
    <th class={className} aria-sort={sort === name ? 'ascending' : sort === `-${name}` ? 'descending' : undefined}>
      <button onClick={() => onSort(sort === name ? `-${name}` : name)}>{inWords(name)}</button>
    </th>
  );
  const classOf = (field: Field): string | undefined => (isNumeric(field) ? 'numeric' : undefined);
  return (
    <div class="table-scroll" tabIndex={0} role="group" aria-label="Objects">
      <table>
        <thead>
          <tr>
            {heading('id')}
            {fields.map((field) => heading(field.name, classOf(field)))}
          </tr>
        </thead>
        <tbody>
          {nodes.map((item) => (
            <tr key={item.id}>
              <td>
                <a class="term name" href={objectLink(type.name, item.id)} title={item.id}>
                  {briefId(item.id)}
                </a>
              </td>
              {fields.map((field) => (
                <td class={classOf(field)}>
                  <Value value={item[field.name]} {...{ field, types }} />
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

function filtersIn(text: string | null): readonly Filter[] {
  try {
    return (JSON.parse(text ?? '[]') as unknown[]).filter(isFilter);
  } catch {
    return [];
  }
}
