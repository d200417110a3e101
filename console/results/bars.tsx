import type { JSX } from 'preact';
import type { NumberFormat } from '../api/types.js';
import { numberWriter } from './numbers.js';
import type { Series } from './series.js';

export const SERIES_COLOURS = ['accent-fill', 'store-1', 'store-0', 'store-3', 'store-2'];

/** A bar for each name, with its figure written beside it. Any number of them can be read, by scrolling. */
export function Bars({ series: { names, points }, format }: { series: Series; format?: NumberFormat }): JSX.Element {
  const writers = names.map((_, i) =>
    numberWriter(
      points.flatMap(({ values }) => values[i] ?? []),
      format,
    ),
  );
  const all = points.flatMap(({ values }) => values.map(Number));
  const [low, high] = [Math.min(0, ...all), Math.max(0, ...all)];
  const share = (length: number): string => `${(100 * length) / (high - low || 1)}%`;
  const colour = (i: number): string => `var(--${SERIES_COLOURS[i % SERIES_COLOURS.length]})`;
  return (
    <div class="bars-scroll" tabIndex={0} role="group" aria-label="Bar chart">
      {names.length > 1 && (
        <p class="row legend">
          {names.map((name, i) => (
            <span class="status" style={{ '--tone': colour(i) }}>
              {name}
            </span>
          ))}
        </p>
      )}
      <dl class="bars" style={{ '--bars': points.length * names.length }}>
        {points.map(({ label, values }) => (
          <div>
            <dt title={label}>{label}</dt>
            {values.map((value, i) => (
              <dd title={value === null ? undefined : `${names[i]}: ${value}`}>
                <span class="track">
                  <span
                    style={{
                      marginLeft: share(Math.min(0, Number(value)) - low),
                      width: share(Math.abs(Number(value))),
                      background: colour(i),
                    }}
                  />
                </span>
                <span>{value === null ? '–' : writers[i]?.(value)}</span>
              </dd>
            ))}
          </div>
        ))}
      </dl>
    </div>
  );
}
