import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Answers, Row, Tile } from '../api/types.js';
import { useSession } from '../state/session.js';
import { isGraphql } from '../typed/document.js';
import { Empty, Notice } from '../ui/states.js';
import { counted } from '../ui/wording.js';
import { ChartView } from './chart.js';
import { Drawing } from './drawing.js';
import { aggregates, figureOf } from './figure.js';
import { ProofDialog } from './proof.js';
import { Table } from './table.js';

/** Past these a graph cannot be read, and laying it out takes time in the square of its nodes. */
const MOST_GRAPH_TERMS = { tile: 100, page: 300 };

interface Props {
  /** What was asked, and how to show it. */
  tile: Omit<Tile, 'title'>;
  answers: Answers;
  inTile?: boolean;
  /** Warnings that the page shows elsewhere. */
  told?: readonly string[];
}

export function Result({ tile, answers, inTile = false, told = [] }: Props): JSX.Element {
  const warnings = answers.warnings.filter((warning) => !told.includes(warning));
  const [row, setRow] = useState<Row>();
  const { query } = tile;
  // A row of aggregates has no single proof, so none is offered.
  const hasProofs = query !== undefined && !isGraphql(query) && !aggregates(query);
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
      <Body {...{ tile, answers, inTile }} onRow={hasProofs ? setRow : undefined} />
      {answers.notes?.map((note) => (
        <p class="footnote">{note}</p>
      ))}
      {row && hasProofs && <ProofDialog query={query} row={row} onClose={() => setRow(undefined)} />}
    </>
  );
}

interface BodyProps extends Required<Omit<Props, 'told'>> {
  onRow?(row: Row): void;
}

function Body(props: BodyProps): JSX.Element {
  const { answers, tile, onRow } = props;
  const { view, format } = tile;
  if (!answers.columns.length) return <Verdict {...props} />;
  if (view === 'NUMBER') return <Figure {...props} />;
  if (!answers.rows.length)
    return (
      <Empty title="No answers">
        <p>Nothing that is stated or inferred fits this {tile.summary ? 'tile' : 'query'}.</p>
      </Empty>
    );
  if (view === 'GRAPH') return <Graph {...props} />;
  // A sum of no values is not a row to be counted.
  const hasNoFigure = tile.summary && answers.rows.every((row) => !/^[-\d]/.test(row[1] ?? ''));
  if (view === 'TABLE' || hasNoFigure) return <Table answers={answers} format={format} onRow={onRow} />;
  return <ChartView answers={answers} isLine={view === 'LINE'} format={format} />;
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

function Figure({ answers, tile, inTile }: BodyProps): JSX.Element {
  const { text, caption, exact } = figureOf(answers, tile, useSession().gateway.prefixes);
  const what =
    exact !== undefined ? answers.columns[0] : /^[\d,+]+$/.test(text) && (text === '1' ? 'answer' : 'answers');
  return (
    <div class="figure">
      <output class={text.length > 14 ? 'long' : undefined} title={exact}>
        {text}
      </output>
      <span class="muted">{caption ?? (!inTile && what)}</span>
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
