import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { VIEWS } from '../api/types.js';
import { figureOf } from '../results/figure.js';
import { Result } from '../results/result.js';
import { needsTally } from '../results/series.js';
import { useSession } from '../state/session.js';
import { useAction } from '../state/use-action.js';
import { useLoad } from '../state/use-load.js';
import { Icon } from '../ui/icon.js';
import { Failure, Outcome } from '../ui/states.js';
import { StoreBadge } from '../ui/store-badge.js';
import { Tabs } from '../ui/tabs.js';
import { counted, formatNumber, formatTime } from '../ui/wording.js';
import { PAGE_ROWS, downloadCsv, firstAnswers, tallyOf, type Asked } from './asking.js';
import { PinDialog } from './pin-dialog.js';
import { Plan } from './plan.js';

export const TABS = [...VIEWS, 'JSON', 'PLAN'] as const;
export type Tab = (typeof TABS)[number];

export function AnswersCard({
  asked,
  tab: wanted,
  onTab,
}: {
  asked: Asked;
  tab: Tab;
  onTab(tab: Tab): void;
}): JSX.Element {
  const { client, gateway } = useSession();
  const { question, plan, data, milliseconds } = asked;
  const tabs = TABS.filter((name) => name !== (data ? 'GRAPH' : 'JSON'));
  const tab = tabs.includes(wanted) ? wanted : 'TABLE';
  const view = tab === 'PLAN' || tab === 'JSON' ? 'TABLE' : tab;
  const [longer, setLonger] = useState<Asked['answers']>();
  const [pinning, setPinning] = useState(false);
  const action = useAction();
  // Counted after the first page is shown, since the whole result may be far larger. If that fails, "more" is all we say.
  const withCount = useLoad(
    async (signal) =>
      asked.answers.pageInfo.hasNextPage ? firstAnswers(client, question, PAGE_ROWS, true, signal) : undefined,
    [],
  );
  const page = longer ?? withCount.value ?? asked.answers;
  const counts = (view === 'CHART' || view === 'LINE') && needsTally(page);
  const tally = useLoad(async (signal) => (counts ? tallyOf(client, question, signal) : undefined), [counts]);
  const answers = useMemo(() => ({ ...page, tally: counts ? tally.value : undefined }), [page, counts, tally.value]);
  const { rows, count, pageInfo } = answers;
  const shown = pageInfo.hasNextPage
    ? `First ${formatNumber(rows.length)} ${count === undefined ? 'answers; there are more' : `of ${counted(count, 'answer')}`}`
    : counted(rows.length, data ? 'row' : 'answer');
  async function loadMore(): Promise<undefined> {
    setLonger(await firstAnswers(client, question, rows.length + PAGE_ROWS, !withCount.error));
  }
  const { query } = question;
  const isValue = (): boolean => figureOf(answers, { query }, gateway.prefixes).isValue;
  return (
    <section class="card answers" aria-label="Result">
      <header>
        <Tabs label="Show the result as" tabs={tabs} value={tab} onChange={onTab} />
        <div class="row">
          <button
            disabled={action.busy || !answers.columns.length}
            onClick={() => action.run(() => downloadCsv(client, asked))}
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
        {tab === 'PLAN' ? (
          <Plan steps={plan} />
        ) : tab === 'JSON' ? (
          <pre class="table-scroll json" tabIndex={0}>
            {JSON.stringify(data, null, 2)}
          </pre>
        ) : counts && tally.error ? (
          <Failure error={tally.error} retry={tally.reload} />
        ) : (
          <Result tile={{ query, view }} answers={answers} />
        )}
      </div>
      <footer class="row">
        <span role="status">
          {shown} · {formatTime(milliseconds)}
        </span>
        {pageInfo.hasNextPage && (
          <button disabled={action.busy} onClick={() => action.run(loadMore)}>
            Load more
          </button>
        )}
        <span class="spacer" />
        {[...new Set(plan.flatMap(({ stores }) => stores))].map((store) => (
          <StoreBadge store={store} />
        ))}
      </footer>
      {pinning && (
        <PinDialog
          query={query}
          display={{ view, shows: isValue() ? 'VALUE' : 'COUNT' }}
          onClose={() => setPinning(false)}
        />
      )}
    </section>
  );
}
