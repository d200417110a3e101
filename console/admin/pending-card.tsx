import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { PendingChange } from '../api/types.js';
import { useSession } from '../state/session.js';
import { useInterval } from '../state/use-interval.js';
import { useLoad } from '../state/use-load.js';
import { Code } from '../ui/code.js';
import { Confirm } from '../ui/confirm.js';
import { once } from '../ui/once.js';
import { Failure, Notice } from '../ui/states.js';
import { StoreBadge } from '../ui/store-badge.js';
import { counted } from '../ui/wording.js';

const PENDING = '{ pending { id since state stores predicates added removed problem } }';
const ABANDON = 'mutation ($id: ID!) { abandonPending(id: $id) { id } }';
const REFRESH_MS = 5000;

const STATES: Readonly<Record<PendingChange['state'], string>> = {
  COMPLETING: 'It will be made as soon as its stores take it.',
  UNDOING: 'It will not be made. A store has yet to lose its share of it.',
  IN_DOUBT: 'It is made if its rows were committed, which only their database can tell.',
};

/** Nothing, unless a change waits for a store. It looks again whenever `changes` goes up. */
export function PendingCard({ changes, onChange }: { changes: number; onChange(): void }): JSX.Element | null {
  const { client } = useSession();
  const load = useLoad((signal) => client.request<{ pending: PendingChange[] }>(PENDING, {}, signal), [changes]);
  const [leaving, setLeaving] = useState<PendingChange>();
  const [wasTooLate, setTooLate] = useState(false);
  useInterval(() => load.loading || load.reload(), REFRESH_MS);
  const pending = load.value?.pending ?? [];
  async function abandon({ id }: PendingChange): Promise<void> {
    const { abandonPending } = await client.mutate<{ abandonPending: unknown[] }>(ABANDON, { id }).finally(onChange);
    setTooLate(!abandonPending.length);
  }
  if (!pending.length && !leaving && !wasTooLate && !load.error) return null;
  return (
    <section class="card padded stack pending" aria-label="Pending changes">
      <header>
        <h2>Pending changes</h2>
        <p class="muted small">
          No query sees such a change yet. It holds up the changes that need the same store or atoms.
        </p>
      </header>
      {load.error && <Failure error={load.error} retry={load.reload} />}
      {wasTooLate && <Notice tone="warn">That change was no longer pending, so it was not abandoned.</Notice>}
      {pending.map((change) => (
        <div key={change.id} class="notice warn">
          <div>
            <div class="row">
              <strong>
                {sizeOf(change)}, since {new Date(change.since).toLocaleString()}
              </strong>
              {change.stores.map((store) => (
                <StoreBadge store={store} />
              ))}
            </div>
            <Code text={change.predicates.join(', ')} muted />
            <p>{change.problem}</p>
            <p>{STATES[change.state]}</p>
          </div>
          {change.state !== 'UNDOING' && (
            <button class="danger" onClick={once(() => setLeaving(change))}>
              Abandon
            </button>
          )}
        </div>
      ))}
      {leaving && (
        <Confirm
          title="Abandon this change?"
          verb="Abandon it"
          onConfirm={() => abandon(leaving)}
          onClose={() => setLeaving(undefined)}
        >
          <p>{sizeOf(leaving)}. It will be undone in every store, in one that is down as soon as it is back.</p>
        </Confirm>
      )}
    </section>
  );
}

function sizeOf({ added, removed }: PendingChange): string {
  if (added && removed) return `Adds ${counted(added, 'atom')} and removes ${counted(removed, 'atom')}`;
  return removed ? `Removes ${counted(removed, 'atom')}` : added ? `Adds ${counted(added, 'atom')}` : 'Changes rows';
}
