import type { JSX } from 'preact';
import { STYLES, type NumberFormat, type Tile, type View } from '../../api/types.js';
import { capitalised } from '../../ui/wording.js';

export type Display = Pick<Tile, 'view' | 'shows' | 'format'>;

export const VIEW_WORDS: Readonly<Record<View, string>> = {
  NUMBER: 'Number',
  CHART: 'Bar chart',
  LINE: 'Line chart',
  TABLE: 'Table',
  GRAPH: 'Graph',
};
const STYLE_WORDS: Partial<Record<NumberFormat['style'], string>> = { COMPACT: 'Compact, as 1.2M' };

interface Props {
  display: Display;
  views: readonly View[];
  /** Whether a number could be the answer or the count of answers. */
  isQuery: boolean;
  onChange(display: Display): void;
}

export function DisplayForm({ display, views, isQuery, onChange }: Props): JSX.Element {
  const { view, shows, format } = display;
  const set = (change: Partial<Display>): void => onChange({ ...display, ...change });
  function setStyle(style: NumberFormat['style'] | ''): void {
    const currency = style === 'CURRENCY' ? 'USD' : undefined;
    set({ format: style ? { style, decimals: format?.decimals, currency } : undefined });
  }
  return (
    <>
      <fieldset>
        <legend>Show as</legend>
        <select
          aria-label="Show as"
          value={view}
          onChange={(event) => set({ view: event.currentTarget.value as View })}
        >
          {views.map((name) => (
            <option value={name}>{VIEW_WORDS[name]}</option>
          ))}
        </select>
        {isQuery && view === 'NUMBER' && (
          <select
            aria-label="Which number"
            value={shows ?? ''}
            onChange={(event) => set({ shows: (event.currentTarget.value || undefined) as Display['shows'] })}
          >
            <option value="">As the query suggests</option>
            <option value="COUNT">The count of answers</option>
            <option value="VALUE">The one answer itself</option>
          </select>
        )}
      </fieldset>
      {view !== 'GRAPH' && (
        <fieldset>
          <legend>Number format</legend>
          <select
            aria-label="Number format"
            value={format?.style ?? ''}
            onChange={(event) => setStyle(event.currentTarget.value as '')}
          >
            <option value="">Automatic</option>
            {STYLES.map((style) => (
              <option value={style}>{STYLE_WORDS[style] ?? capitalised(style)}</option>
            ))}
          </select>
          {format?.style === 'CURRENCY' && (
            <select
              aria-label="Currency"
              value={format.currency ?? 'USD'}
              onChange={(event) => set({ format: { ...format, currency: event.currentTarget.value } })}
            >
              {[...new Set([format.currency ?? 'USD', ...Intl.supportedValuesOf('currency')])].sort().map((code) => (
                <option value={code}>{code}</option>
              ))}
            </select>
          )}
          {format && (
            <select
              aria-label="Decimals"
              value={String(format.decimals ?? '')}
              onChange={({ currentTarget: { value } }) =>
                set({ format: { ...format, decimals: value ? Number(value) : undefined } })
              }
            >
              <option value="">Usual decimals</option>
              {[0, 1, 2, 3, 4, 6].map((count) => (
                <option value={String(count)}>{count === 1 ? '1 decimal' : `${count} decimals`}</option>
              ))}
            </select>
          )}
        </fieldset>
      )}
    </>
  );
}
