import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Predicate } from '../api/types.js';
import { queryLink } from '../state/route.js';
import { useSession } from '../state/session.js';
import { briefLabel, queryFor } from '../terms.js';
import { formatNumber } from '../ui/wording.js';

const FIRST_SHOWN = { bars: 12, names: 30 };

interface Props {
  predicates: readonly Predicate[];
  /** The count that fills a bar. Without it, only names are shown. */
  most?: number;
}

export function PredicateList({ predicates, most }: Props): JSX.Element {
  const { prefixes } = useSession().gateway;
  const [all, setAll] = useState(false);
  if (!predicates.length) return <p class="muted">No predicate fits the search.</p>;
  const first = FIRST_SHOWN[most === undefined ? 'names' : 'bars'];
  const sorted = predicates.toSorted(
    (a, b) => (b.atomCount ?? 0) - (a.atomCount ?? 0) || a.name.localeCompare(b.name, 'en', { numeric: true }),
  );
  return (
    <ul class={most === undefined ? 'row chips' : 'predicates'}>
      {sorted.slice(0, all ? undefined : first).map(({ name, arity, atomCount, live, stores }) => (
        <li>
          <a href={queryLink(queryFor(name, arity, prefixes))} title={name}>
            <span class="name">
              <code>
                {briefLabel(name, prefixes)}
                <span class="muted">/{arity}</span>
              </code>
              {live && most !== undefined && (
                <span class="badge" title="Read in place, from data that others may change">
                  in place
                </span>
              )}
              {stores.length > 1 && (
                <span class="badge" title={`Counted over ${stores.join(', ')}`}>
                  shared
                </span>
              )}
            </span>
            {most !== undefined && (
              <>
                <span class="meter" style={{ '--share': atomCount ? Math.max(0.03, atomCount / most) : 0 }} />
                <span class="count">{atomCount === null ? '–' : formatNumber(atomCount)}</span>
              </>
            )}
          </a>
        </li>
      ))}
      {sorted.length > first && (
        <li>
          <button onClick={() => setAll(!all)}>{all ? 'Show fewer' : `Show all ${formatNumber(sorted.length)}`}</button>
        </li>
      )}
    </ul>
  );
}
