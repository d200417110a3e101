import type { JSX } from 'preact';
import type { PlanStep } from '../api/types.js';
import { useStoreColour } from '../state/session.js';
import { Code } from '../ui/code.js';
import { Empty } from '../ui/states.js';
import { StoreBadge } from '../ui/store-badge.js';
import { counted, formatNumber, formatTime } from '../ui/wording.js';

export function Plan({ steps }: { steps: readonly PlanStep[] }): JSX.Element {
  const colourOf = useStoreColour();
  if (!steps.length)
    return <Empty title="There is no plan">No step had to run, or this token is not shown plans.</Empty>;
  const mostRows = steps.reduce((most, step) => Math.max(most, step.rows, step.estimatedRows ?? 0), 0);
  const mostTime = steps.reduce((most, step) => Math.max(most, step.milliseconds), 0);
  return (
    <ol class="plan" aria-label="Plan">
      {steps.map((step) => {
        const { operation, atoms, stores, estimatedRows = null, rows, calls, milliseconds } = step;
        const isNote = !stores.length && !rows && !calls && !milliseconds;
        return (
          <li class={isNote ? 'note' : undefined} style={{ '--tint': colourOf(stores[0]) }}>
            <div class="work">
              <div class="row">
                <span class="operation">{operation}</span>
                {stores.map((store) => (
                  <StoreBadge store={store} />
                ))}
                {calls > 0 && <span class="muted small">{counted(calls, 'call')}</span>}
              </div>
              {atoms.length > 0 && <Code text={atoms.join(', ')} />}
              {step.notes?.map((note) => (
                <p class="muted small">{note}</p>
              ))}
            </div>
            {!isNote && (
              <dl class="meters">
                {estimatedRows !== null && (
                  <Meter name="Estimated" text={formatNumber(estimatedRows)} share={estimatedRows / mostRows} faint />
                )}
                <Meter name="Rows" text={formatNumber(rows)} share={rows / mostRows} />
                <Meter name="Time" text={formatTime(milliseconds)} share={milliseconds / mostTime} />
              </dl>
            )}
            {step.statement && (
              <pre class="statement" tabIndex={0} aria-label={`Sent to ${stores.join(', ')}`}>
                {step.statement}
              </pre>
            )}
          </li>
        );
      })}
    </ol>
  );
}

function Meter({
  name,
  text,
  share,
  faint,
}: {
  name: string;
  text: string;
  share: number;
  faint?: boolean;
}): JSX.Element {
  return (
    <div>
      <dt>{name}</dt>
      <dd>
        <span class={faint ? 'meter faint' : 'meter'} style={{ '--share': share || 0 }} />
        {text}
      </dd>
    </div>
  );
}
