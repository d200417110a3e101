import type { JSX } from 'preact';
import type { Catalog, Predicate } from '../api/types.js';
import { useStoreColour } from '../state/session.js';
import { counted } from '../ui/wording.js';
import { PredicateList } from './predicate-list.js';

interface Props {
  store: Catalog['stores'][number];
  /** Higher for an earlier store. */
  rank: number;
  held: readonly Predicate[];
  /** The predicates, of any store, that fit the search. */
  found: readonly Predicate[];
  /** The count that fills a bar. */
  most: number;
}

export function StoreCard({ store, rank, held, found, most }: Props): JSX.Element {
  const { name, kind, available, writable, atomCount, problem, writePending } = store;
  const facts = [
    atomCount === null ? held.length > 0 && counted(held.length, 'predicate') : counted(atomCount, 'atom'),
    held.length > 0 && held.every(({ live }) => live) && 'read in place',
    writable ? 'writable' : 'read-only',
  ];
  return (
    <section
      class="card padded stack store"
      aria-label={`Store ${name}`}
      style={{ '--tint': useStoreColour()(name), '--rank': rank }}
    >
      <header>
        <div class="row">
          <h2 title={name}>{name}</h2>
          <span class="badge tinted">{kind}</span>
          <span class="spacer" />
          <span class={`status ${available ? 'good' : 'bad'}`}>{available ? 'Available' : 'Unavailable'}</span>
        </div>
        <p class="muted small">{facts.filter(Boolean).join(' · ')}</p>
      </header>
      {problem && <p class="notice bad">{problem}</p>}
      {writePending && (
        <p class="notice warn">
          <span>
            A change waits for this store. <a href="#/admin">An admin can see it, and abandon it.</a>
          </span>
        </p>
      )}
      {held.length ? (
        <PredicateList
          predicates={found.filter(({ stores }) => stores.includes(name))}
          most={held.some((predicate) => predicate.atomCount !== null) ? most : undefined}
        />
      ) : (
        <p class="muted">{available ? 'It holds no atoms yet.' : 'What it holds is not known.'}</p>
      )}
    </section>
  );
}
