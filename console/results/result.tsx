import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Answers, Row, View } from '../api/types.js';
import { isSparql } from '../editor/language.js';
import { useSession } from '../state/session.js';
import { numberOf } from '../terms.js';
import { Empty, Notice } from '../ui/states.js';
import { counted, figureOf, formatNumber } from '../ui/wording.js';
import { Drawing } from './drawing.js';
import { ProofDialog } from './proof.js';
import { barsOf } from './series.js';
import { Table } from './table.js';

/** Past these a drawing cannot be read, and laying out a graph takes time in the square of its nodes. */
const MOST_BARS = { tile: 15, page: 25, ordinal: 200 };
const MOST_GRAPH_TERMS = { tile: 100, page: 300 };

interface Props {
  query: string;
  answers: Answers;
  view: View;
  inTile?: boolean;
  /** Warnings that the page shows elsewhere. */
  told?: readonly string[];
}

export function Result({ query, answers, view, inTile = false, told = [] }: Props): JSX.Element {
  const warnings = answers.warnings.filter((warning) => !told.includes(warning));
  const [row, setRow] = useState<Row>();
  return (
    <>
      {(!answers.complete || warnings.length > 0) && (
        <Notice tone="warn">
          <div>
            {!answers.complete && <strong>Some answers may be missing</strong>}
            {warnings.map((warning) => (
              <p>{warning}</p>
            ))}
          </div>
        </Notice>
      )}
      <Body {...{ answers, view, inTile }} onRow={aggregates(query) ? undefined : setRow} />
      {row && <ProofDialog query={query} row={row} onClose={() => setRow(undefined)} />}
    </>
  );
}

/** A row of aggregates has no single proof, so none is offered. */
function aggregates(query: string): boolean {
  return isSparql(query) && /\bgroup\s+by\b|\b(?:count|sum|avg|min|max|sample|group_concat)\s*\(/i.test(query);
}

interface BodyProps extends Required<Omit<Props, 'query' | 'told'>> {
  onRow?(row: Row): void;
}

function Body(props: BodyProps): JSX.Element {
  const { answers, view, onRow } = props;
  if (!answers.columns.length) return <Verdict {...props} />;
  if (view === 'NUMBER') return <Figure {...props} />;
  if (!answers.rows.length)
    return (
      <Empty title="No answers">
        <p>Nothing that is stated or inferred fits this query.</p>
      </Empty>
    );
  if (view === 'TABLE') return <Table answers={answers} onRow={onRow} />;
  return view === 'GRAPH' ? <Graph {...props} /> : <BarChart {...props} />;
}

function Verdict({ answers, onRow }: BodyProps): JSX.Element {
  const holds = answers.rows.length > 0;
  return (
    <div class="figure">
      <output>{holds ? 'Yes' : answers.complete ? 'No' : 'Unknown'}</output>
      {holds && <button onClick={() => onRow?.([])}>Why?</button>}
    </div>
  );
}

/** The value of a result that is one number; for any other, how many answers it has. */
function Figure({ answers: { columns, rows, count, pageInfo, complete }, inTile }: BodyProps): JSX.Element {
  const only = columns.length === 1 && rows.length === 1 && !pageInfo.hasNextPage ? rows[0]?.[0] : undefined;
  const isValue = numberOf(only) !== undefined;
  const atLeast = !complete || (count === undefined && pageInfo.hasNextPage);
  return (
    <div class="figure">
      <output title={isValue ? (only ?? '') : undefined}>
        {isValue ? figureOf(only ?? '') : `${formatNumber(count ?? rows.length)}${atLeast ? '+' : ''}`}
      </output>
      {!inTile && (
        <span class="muted">{isValue ? columns[0] : (count ?? rows.length) === 1 ? 'answer' : 'answers'}</span>
      )}
    </div>
  );
}

function Graph({ answers, inTile, onRow }: BodyProps): JSX.Element {
  const { prefixes } = useSession().gateway;
  const rows = answers.rows.slice(0, Math.ceil(MOST_GRAPH_TERMS[inTile ? 'tile' : 'page'] / answers.columns.length));
  return (
    <>
      <Drawing
        label={`Graph of ${counted(rows.length, 'answer')}`}
        data={answers.rows}
        load={async () => (await import('./draw-graph.js')).drawGraph(rows, prefixes, !inTile, onRow)}
      />
      {rows.length < answers.rows.length && (
        <p class="footnote">Only the first {counted(rows.length, 'answer')} are drawn.</p>
      )}
    </>
  );
}

function BarChart({ answers, inTile }: BodyProps): JSX.Element {
  const all = barsOf(answers, useSession().gateway.prefixes);
  const most = MOST_BARS[all.ordinal ? 'ordinal' : inTile ? 'tile' : 'page'];
  const bars = {
    ordinal: all.ordinal,
    labels: all.labels.slice(0, most),
    series: all.series.map(({ name, values }) => ({ name, values: values.slice(0, most) })),
  };
  const described = bars.labels.map((label, i) => `${label}: ${bars.series.map(({ values }) => values[i]).join(', ')}`);
  return (
    <>
      <Drawing
        label={`Bar chart. ${described.join('; ')}`}
        data={answers.rows}
        load={async () => (await import('./draw-chart.js')).drawChart(bars)}
      />
      {all.labels.length > most && (
        <p class="footnote">
          Only the first {most} of {counted(all.labels.length, 'bar')} are drawn.
        </p>
      )}
    </>
  );
}
