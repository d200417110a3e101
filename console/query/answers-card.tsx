import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { VIEWS } from '../api/types.js';
import { Result } from '../results/result.js';
import { useSession } from '../state/session.js';
import { useAction } from '../state/use-action.js';
import { useLoad } from '../state/use-load.js';
import { Icon } from '../ui/icon.js';
import { Outcome } from '../ui/states.js';
import { StoreBadge } from '../ui/store-badge.js';
import { Tabs } from '../ui/tabs.js';
import { counted, formatNumber, formatTime } from '../ui/wording.js';
import { countAnswers, downloadCsv, withNextPage, type Asked } from './asking.js';
import { PinDialog } from './pin-dialog.js';
import { Plan } from './plan.js';

export const TABS = [...VIEWS, 'PLAN'] as const;
export type Tab = (typeof TABS)[number];

export function AnswersCard({ asked, tab, onTab }: { asked: Asked; tab: Tab; onTab(tab: Tab): void }): JSX.Element {
  const { client } = useSession();
  const { question, plan, milliseconds } = asked;
  const [pages, setPages] = useState(asked.answers);
  const [pinning, setPinning] = useState(false);
  const action = useAction();
  const partial = pages.pageInfo.hasNextPage;
  // Counted after the first page is shown, since the whole result may be far larger. If that fails, "more" is all we say.
  const total = useLoad(async (signal) => (partial ? countAnswers(client, question, signal) : undefined), [question]);
  const count = partial ? total.value : pages.rows.length;
  const answers = useMemo(() => ({ ...pages, count }), [pages, count]);
  const shown = partial
    ? `First ${formatNumber(pages.rows.length)} ${count === undefined ? 'answers; there are more' : `of ${counted(count, 'answer')}`}`
    : counted(pages.rows.length, 'answer');
  return (
    <section class="card answers" aria-label="Result">
      <header>
        <Tabs label="Show the result as" tabs={TABS} value={tab} onChange={onTab} />
        <div class="row">
          <button
            disabled={action.busy || !answers.columns.length}
            onClick={() => action.run(() => downloadCsv(client, question))}
          >
            <Icon name="download" />
            CSV
          </button>
          <button onClick={() => setPinning(true)}>
            <Icon name="pin" />
            Pin
          </button>
        </div>
      </header>
      <Outcome action={action} />
      <div class="result" role="tabpanel">
        {tab === 'PLAN' ? <Plan steps={plan} /> : <Result query={question.query} answers={answers} view={tab} />}
      </div>
      <footer class="row">
        <span role="status">
          {shown} · {formatTime(milliseconds)}
        </span>
        {partial && (
          <button
            disabled={action.busy}
            onClick={() => action.run(async () => void setPages(await withNextPage(client, question, pages)))}
          >
            Load more
          </button>
        )}
        <span class="spacer" />
        {[...new Set(plan.flatMap(({ stores }) => stores))].map((store) => (
          <StoreBadge store={store} />
        ))}
      </footer>
      {pinning && (
        <PinDialog query={question.query} view={tab === 'PLAN' ? 'TABLE' : tab} onClose={() => setPinning(false)} />
      )}
    </section>
  );
}
