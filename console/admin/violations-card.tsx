import type { JSX } from 'preact';
import type { Violation } from '../api/types.js';
import { useSession } from '../state/session.js';
import { useLoad } from '../state/use-load.js';
import { Code } from '../ui/code.js';
import { Empty, Loaded } from '../ui/states.js';

const SHOWN = 100;
const VIOLATIONS = `{ violations(first: ${SHOWN + 1}) { constraint atoms } }`;

/** Checks again whenever `changes` goes up. */
export function ViolationsCard({ changes }: { changes: number }): JSX.Element {
  const { client } = useSession();
  const load = useLoad(
    (signal) => client.request<{ violations: Violation[] }>(VIOLATIONS, {}, signal),
    [client, changes],
  );
  return (
    <section class="card padded stack" aria-label="Violations">
      <header class="row">
        <div class="spacer">
          <h2>Violations</h2>
          <p class="muted small">Atoms that break a constraint or an equality rule.</p>
        </div>
        <button disabled={load.loading} onClick={load.reload}>
          Check again
        </button>
      </header>
      <Loaded load={load}>
        {({ violations }) =>
          violations.length ? (
            <ul class="statements" tabIndex={0} aria-label="Found">
              {violations.slice(0, SHOWN).map(({ constraint, atoms }) => (
                <li class="violation">
                  <Code text={atoms.join(', ')} />
                  <Code text={constraint} muted />
                </li>
              ))}
              {violations.length > SHOWN && <li class="muted">These are the first {SHOWN}; there are more.</li>}
            </ul>
          ) : (
            <Empty title="No violations">
              <p>Every constraint holds.</p>
            </Empty>
          )
        }
      </Loaded>
    </section>
  );
}
