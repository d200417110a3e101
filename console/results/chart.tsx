import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Answers, NumberFormat } from '../api/types.js';
import { useSession } from '../state/session.js';
import { Loading } from '../ui/states.js';
import { formatNumber } from '../ui/wording.js';
import { Bars } from './bars.js';
import { Drawing } from './drawing.js';
import { numberWriter } from './numbers.js';
import { needsTally, seriesOf } from './series.js';

/** The most points that are asked for. */
export const CHART_ROWS = 1000;
/** Past these a tile scrolls. */
const BARS_IN_VIEW = 12;
export const TALLY_FIELD = `tally(first: ${CHART_ROWS + 1}) { term count }`;

interface Props {
  answers: Answers;
  isLine: boolean;
  format?: NumberFormat;
}

export function ChartView({ answers, isLine, format }: Props): JSX.Element {
  const { prefixes } = useSession().gateway;
  const { tally, rows, pageInfo } = answers;
  const series = useMemo(() => seriesOf({ ...answers, tally: tally?.slice(0, CHART_ROWS) }, prefixes), [answers]);
  const drawn = useMemo(() => ({ series, isLine }), [series, isLine, JSON.stringify(format)]);
  if (needsTally(answers) && !tally) return <Loading />;
  const write = numberWriter(
    series.points.flatMap(({ values }) => values.filter((value) => value !== null)),
    format,
  );
  const figures = (values: readonly (string | null)[]): string =>
    values.map((value) => (value === null ? 'none' : write(value))).join(', ');
  const described = series.points.map(({ label, values }) => `${label}: ${figures(values)}`);
  return (
    <>
      {!isLine && series.axis === 'names' ? (
        <>
          <Bars series={series} format={format} />
          {series.points.length > BARS_IN_VIEW && (
            <p class="footnote">{formatNumber(series.points.length)} bars in all.</p>
          )}
        </>
      ) : (
        <Drawing
          label={`${isLine ? 'Line' : 'Bar'} chart. ${described.join('; ')}`}
          data={drawn}
          load={async () => (await import('./draw-chart.js')).drawChart(series, isLine ? 'line' : 'bar', format)}
        />
      )}
      {series.unplaced.length > 0 && (
        <p class="footnote">
          Not drawn, for lack of a {series.axis === 'time' ? 'date' : 'number'}:{' '}
          {series.unplaced.map(({ values }) => figures(values)).join('; ')}
        </p>
      )}
      {tally && tally.length > CHART_ROWS && (
        <p class="footnote">Only the {formatNumber(CHART_ROWS)} most frequent are drawn.</p>
      )}
      {!tally && pageInfo.hasNextPage && (
        <p class="footnote">Only the first {formatNumber(rows.length)} rows are drawn. There are more.</p>
      )}
    </>
  );
}
