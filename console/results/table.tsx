import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { Answers, NumberFormat, Prefixes, Row } from '../api/types.js';
import { useSession } from '../state/session.js';
import { numberOf, parseTerm, shorten, termLabel } from '../terms.js';
import { numberWriter, type NumberWriter } from './numbers.js';
import { numericColumns } from './series.js';

interface Order {
  readonly column: number;
  readonly sign: 1 | -1;
}

const collator = new Intl.Collator(undefined, { numeric: true });

interface Props {
  answers: Answers;
  /** For the numbers of any column but a first that has others beside it. */
  format?: NumberFormat;
  /** Rows offer their proof only if this is given. */
  onRow?(row: Row): void;
}

export function Table({ answers, format, onRow }: Props): JSX.Element {
  const { prefixes } = useSession().gateway;
  const [chosen, setOrder] = useState<Order>();
  // The table is one stop for the Tab key, however many rows it has. Arrows move within it.
  const [current, setCurrent] = useState(0);
  // Sorting one page would pass it off as the top of the whole result.
  const sortable = !answers.pageInfo.hasNextPage;
  const order = sortable ? chosen : undefined;
  const rows = useMemo(() => (order ? sorted(answers.rows, order, prefixes) : answers.rows), [answers, order]);
  const numeric = useMemo(() => numericColumns(answers), [answers]);
  const writers = useMemo(() => writersFor(answers, numeric, format), [answers, format]);
  const classOf = (column: number): string | undefined => (numeric.includes(column) ? 'numeric' : undefined);
  return (
    <div class="table-scroll" tabIndex={0} role="group" aria-label="Answers">
      <table>
        <thead>
          <tr>
            {answers.columns.map((name, column) => {
              const sign = order?.column === column ? order.sign : 0;
              return (
                <th class={classOf(column)} aria-sort={sign ? (sign > 0 ? 'ascending' : 'descending') : undefined}>
                  {sortable ? (
                    <button onClick={() => setOrder({ column, sign: sign > 0 ? -1 : 1 })}>{name}</button>
                  ) : (
                    name
                  )}
                </th>
              );
            })}
            {onRow && <th class="why" aria-label="Proof" />}
          </tr>
        </thead>
        <tbody onKeyDown={moveFocus}>
          {rows.map((row, i) => (
            // A drag that selects text is not a request for the proof.
            <tr onClick={() => getSelection()?.toString() || onRow?.(row)}>
              {row.map((term, column) => (
                <td class={classOf(column)}>
                  <Cell term={term} prefixes={prefixes} write={writers.get(column)} />
                </td>
              ))}
              {onRow && (
                <td class="why">
                  <button
                    tabIndex={i === Math.min(current, rows.length - 1) ? 0 : -1}
                    onFocus={() => setCurrent(i)}
                    onClick={() => onRow(row)}
                  >
                    Why?
                  </button>
                </td>
              )}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

function moveFocus(event: KeyboardEvent): void {
  const row = (event.target as HTMLElement).closest('tr');
  const next = { ArrowUp: row?.previousElementSibling, ArrowDown: row?.nextElementSibling }[event.key];
  if (!next) return;
  event.preventDefault();
  next.querySelector('button')?.focus();
}

/** Whole numbers may be keys or years, so they stand as they are unless a format is chosen. */
function writersFor(
  { columns, rows }: Answers,
  numeric: readonly number[],
  format?: NumberFormat,
): Map<number, NumberWriter> {
  return new Map(
    numeric.flatMap((column) => {
      const numbers = rows.flatMap((row) => row[column] ?? []);
      const own = column > 0 || columns.length === 1 ? format : undefined;
      return own || numbers.some((number) => !/^-?\d+$/.test(number)) ? [[column, numberWriter(numbers, own)]] : [];
    }),
  );
}

function Cell({
  term,
  prefixes,
  write,
}: {
  term: string | null;
  prefixes: Prefixes;
  write?: NumberWriter;
}): JSX.Element {
  if (term === null)
    return (
      <span class="muted" title="No value">
        –
      </span>
    );
  const { kind, value, suffix } = parseTerm(shorten(term, prefixes));
  return (
    <span class={`term ${kind} ${value.length > 24 ? 'long' : ''}`} title={term}>
      {write?.(value) ?? (value || <span class="muted">""</span>)}
      {suffix && <small>{suffix.startsWith('^^') ? shorten(suffix.slice(2), prefixes) : suffix}</small>}
    </span>
  );
}

function sorted(rows: readonly Row[], { column, sign }: Order, prefixes: Prefixes): Row[] {
  return rows
    .map((row) => ({ row, number: numberOf(row[column]) ?? Infinity, text: termLabel(row[column] ?? null, prefixes) }))
    .sort((a, b) => sign * (a.number - b.number || collator.compare(a.text, b.text)))
    .map(({ row }) => row);
}
