import { counted } from '../../logic/counted.js';
import { barChart, escaped, type Bar } from './bar-chart.js';
import { METHODS, duration, failuresOf, size, totalsOf, type Comparison, type StoreResult } from './comparison.js';
import { STYLE } from './html-style.js';
import { hasRun, type Cell } from './measure.js';
import { OPERATIONS, type Times } from './meter.js';
import { introduction } from './text-report.js';

const PARTS = { enumerate: 'enumerate', check: 'check', join: 'native joins', rest: 'in the gateway' };

/** One page that needs no script and no network. */
export function htmlReport(comparison: Comparison): string {
  const { stores, queries } = comparison;
  const copies = stores.slice(1);
  const answering = stores.filter(({ failure }) => !failure);
  const legend = Object.entries(PARTS).map(([style, name]) => `<span><i class="${style}"></i>${name}</span>`);
  const failures = failuresOf(comparison).map((line) => `<p class="failed">${escaped(line)}</p>`);
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Bering: stores compared</title>
<style>${STYLE}</style>
<h1>Stores compared</h1>
<p class="muted">${escaped(introduction(comparison))} Shorter bars are better.</p>
<h2>Stores</h2>
<div class="pair">
${card('Load time', barChart(copies.map(({ label, loadMs }) => plainBar(label, loadMs, duration))))}
${card('Size on disk', barChart(copies.map(({ label, bytes }) => plainBar(label, bytes, size))))}
</div>
${card(
  'All queries by AUTO, and where their time goes',
  `${barChart(answering.map((store) => timeBar(store.label, totalsOf(store))))}<p class="legend">${legend.join(' ')}</p>`,
)}
<h2>Queries</h2>
${queries.map(({ name, text }, query) => queryCard(name, text, answering, query)).join('\n')}
${failures.length ? `<h2>Failures</h2><section>${failures.join('')}</section>` : ''}
<h2>Recommended placement</h2>
<section>${adviceOf(comparison)}</section>
</html>
`;
}

function card(title: string, content: string): string {
  return `<section><h3>${escaped(title)}</h3>${content}</section>`;
}

function queryCard(name: string, text: string, stores: readonly StoreResult[], query: number): string {
  const rows = stores.map(({ cells }) => cells[query]!);
  const ran = rows.flat().filter(hasRun);
  const fastest = Math.min(...ran.map(({ milliseconds }) => milliseconds));
  const shown = (cell: Cell): string => {
    if (!hasRun(cell)) return `<td class="failed" title="${escaped(cell.failure)}">failed</td>`;
    const parts = OPERATIONS.map((operation) => `${PARTS[operation]} ${duration(cell[operation])}`);
    const details = `${counted(cell.calls, 'call')}: ${parts.join(', ')}`;
    return `<td title="${details}"${cell.milliseconds === fastest ? ' class="best"' : ''}>${duration(cell.milliseconds)}</td>`;
  };
  const bars = stores.map(({ label }, i) => timeBar(label, rows[i]!.slice(0, 1).find(hasRun)));
  const lines = stores.map(({ label }, i) => `<tr><td>${escaped(label)}</td>${rows[i]!.map(shown).join('')}</tr>`);
  const table = `<table><tr><th></th>${METHODS.map((method) => `<th>${method}</th>`).join('')}</tr>${lines.join('\n')}</table>`;
  const chart = `<div><table><tr><th>By AUTO</th></tr></table>${barChart(bars)}</div>`;
  const title = ran[0] ? `${name}: ${counted(ran[0].answers, 'answer')}` : name;
  return card(title, `<pre>${escaped(text)}</pre><div class="pair">${chart}${table}</div>`);
}

function adviceOf({ advice: { moves, remarks } }: Comparison): string {
  const said = remarks.map((remark) => `<p>${escaped(remark)}</p>`).join('');
  if (!moves.length) return said;
  const rows = moves.map(({ predicate, atoms, from, to }) =>
    [predicate, atoms.toLocaleString('en'), from, to].map((text) => `<td>${escaped(text)}</td>`).join(''),
  );
  const head = '<th>Predicate</th><th>Atoms</th><th>From</th><th>To</th>';
  const table = `<table class="moves">${[head, ...rows].map((row) => `<tr>${row}</tr>`).join('\n')}</table>`;
  return `${said}${table}<p>To apply it: <code>bering move --recommended</code></p>`;
}

function plainBar(label: string, value: number | undefined, show: (value: number | undefined) => string): Bar {
  return { label, parts: value === undefined ? [] : [{ value, style: 'plain' }], caption: show(value) };
}

function timeBar(label: string, times: (Times & { milliseconds: number }) | undefined): Bar {
  if (!times) return { label, parts: [], caption: 'failed' };
  const parts = OPERATIONS.map((style) => ({ value: times[style], style }));
  const rest = Math.max(0, times.milliseconds - times.enumerate - times.check - times.join);
  return { label, parts: [...parts, { value: rest, style: 'rest' }], caption: duration(times.milliseconds) };
}
