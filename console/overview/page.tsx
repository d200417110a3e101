import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Catalog } from '../api/types.js';
import { useSession, useStoreColour } from '../state/session.js';
import { useInterval } from '../state/use-interval.js';
import { shorten } from '../terms.js';
import { PageHead } from '../ui/page-head.js';
import { Loaded } from '../ui/states.js';
import { counted } from '../ui/wording.js';
import { PredicateList } from './predicate-list.js';
import { StoreCard } from './store-card.js';

const REFRESH_MS = 15_000;

export function OverviewPage(): JSX.Element {
  const { catalog } = useSession();
  const [filter, setFilter] = useState('');
  useEffect(() => {
    if (!catalog.loading) catalog.reload();
  }, []);
  useInterval(() => catalog.loading || catalog.reload(), REFRESH_MS);
  return (
    <>
      <PageHead title="Overview" about="What lives where. Click a predicate to see its atoms.">
        <input
          type="search"
          aria-label="Find a predicate"
          placeholder="Find a predicate"
          value={filter}
          onInput={(event) => setFilter(event.currentTarget.value)}
        />
      </PageHead>
      <Loaded load={catalog}>{(value) => <StoreMap catalog={value} filter={filter.trim().toLowerCase()} />}</Loaded>
    </>
  );
}

function StoreMap({ catalog: { stores, predicates }, filter }: { catalog: Catalog; filter: string }): JSX.Element {
  const { version, prefixes } = useSession().gateway;
  const colourOf = useStoreColour();
  const found = predicates.filter(({ name }) => `${name} ${shorten(name, prefixes)}`.toLowerCase().includes(filter));
  const most = predicates.reduce((count, { atomCount }) => Math.max(count, atomCount ?? 0), 0);
  const atoms = stores.reduce((count, { atomCount }) => count + (atomCount ?? 0), 0);
  const isPartial = stores.some(({ atomCount }) => atomCount === null);
  const down = stores.filter(({ available }) => !available).length;
  return (
    <div class="map">
      <section class="card padded stack hub" aria-label="Gateway">
        <header class="row">
          <h2>One knowledge base</h2>
          <span class="muted small">Bering {version}</span>
          <span class="spacer" />
          <span class={`status ${down ? 'bad' : 'good'}`}>
            {down ? `${counted(down, 'store')} unavailable` : 'All stores available'}
          </span>
        </header>
        <p class="muted">
          {counted(predicates.length, 'predicate')} in {counted(stores.length, 'store')}
          {atoms > 0 && `, with ${isPartial ? 'at least ' : ''}${counted(atoms, 'stated atom')}`}
        </p>
        {atoms > 0 && (
          <div class="shares" aria-hidden="true">
            {stores.map(
              ({ name, atomCount }) =>
                !!atomCount && <span title={name} style={{ flexGrow: atomCount, background: colourOf(name) }} />,
            )}
          </div>
        )}
        {predicates.some(({ derived }) => derived) && (
          <>
            <h3>Inferred by rules</h3>
            <PredicateList predicates={found.filter(({ derived }) => derived)} />
          </>
        )}
      </section>
      <div class="stores">
        {stores.map((store, i) => (
          <StoreCard
            store={store}
            rank={stores.length - i}
            held={predicates.filter((predicate) => predicate.stores.includes(store.name))}
            {...{ found, most }}
          />
        ))}
      </div>
    </div>
  );
}
