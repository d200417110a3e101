import type { JSX } from 'preact';
import type { Preview } from '../../api/types.js';
import { useSession } from '../../state/session.js';
import { atomText, parseTerm, shorten } from '../../terms.js';
import { Code } from '../../ui/code.js';

const COLUMN_TYPES = {
  '': 'As each cell looks',
  text: 'Text',
  number: 'Number',
  date: 'Date, year first',
  dmy: 'Date, day first',
  mdy: 'Date, month first',
  name: 'Name of a thing',
  term: 'DLGP term',
};

interface Props {
  preview: Preview;
  /** Those that were chosen, if any. */
  types: string | undefined;
  onTypes(types: string): void;
}

/** The first atoms as they will be stored. */
export function PreviewTable({ preview: { table, atoms }, types, onTypes }: Props): JSX.Element | null {
  const { prefixes } = useSession().gateway;
  if (!table?.columns.length)
    return atoms.length ? (
      <ul class="statements" tabIndex={0} aria-label="Preview">
        {atoms.map(({ predicate, terms }) => (
          <li>
            <Code text={atomText(predicate, terms, prefixes)} />
          </li>
        ))}
      </ul>
    ) : null;
  const current = types?.split(',') ?? table.columns.map(({ type }) => type ?? '');
  const classOf = (column: number): string | undefined =>
    table.columns[column]?.type === 'number' ? 'numeric' : undefined;
  return (
    <div class="table-scroll statements" tabIndex={0} role="group" aria-label="Preview">
      <table>
        <thead>
          <tr>
            {table.columns.map(({ heading }, column) => (
              <th class={classOf(column)}>
                <div>{heading || `Column ${column + 1}`}</div>
                <select
                  aria-label={`Type of ${heading || `column ${column + 1}`}`}
                  value={current[column]}
                  onChange={(event) => onTypes(current.with(column, event.currentTarget.value).join())}
                >
                  {Object.entries(COLUMN_TYPES).map(([type, words]) => (
                    <option value={type}>{words}</option>
                  ))}
                </select>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {atoms.map(({ terms }) => (
            <tr>
              {terms.map((term, column) => {
                const { kind, value, suffix } = parseTerm(shorten(term, prefixes));
                return (
                  <td class={classOf(column)}>
                    {kind === 'unknown' ? (
                      <i class="muted">unknown</i>
                    ) : (
                      <span class={`term ${kind} ${value.length > 24 ? 'long' : ''}`} title={term}>
                        {kind === 'text' && !suffix ? `“${value}”` : value}
                        {suffix && <small>{suffix.replace(/^\^\^<.*[#/](.*)>$/, '$1')}</small>}
                      </span>
                    )}
                  </td>
                );
              })}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
