import type { JSX } from 'preact';
import { BUCKETS, type Bucket, type Field, type Summary, type Type } from '../../api/types.js';
import { FieldPicker } from '../../typed/field-picker.js';
import { isDate, isNumeric, leafOf, type Path } from '../../typed/fields.js';
import { FilterEditor, NEW_FILTER } from '../../typed/filter-editor.js';
import { Choice } from '../../ui/choice.js';
import { Icon } from '../../ui/icon.js';
import { capitalised } from '../../ui/wording.js';
import { MEASURES } from '../summary.js';
import { useHoldsDates } from './use-holds-dates.js';

const TOPS = [3, 5, 10, 20, 50];

export function newSummary(type: string): Summary {
  return { type, measure: 'count', filters: [] };
}

interface Props {
  summary: Summary;
  types: readonly Type[];
  onChange(summary: Summary): void;
}

export function SummaryForm({ summary, types, onChange }: Props): JSX.Element {
  const { measure, bucket, timeZone, top, filters } = summary;
  const type = types.find(({ name }) => name === summary.type);
  const holdsDates = useHoldsDates(type, summary.by, types);
  const set = (change: Partial<Summary>): void => onChange({ ...summary, ...change });
  const typeChoice = (
    <Choice
      label="Type"
      stacked
      options={types.map(({ name }) => name)}
      words={Object.fromEntries(types.map(({ name }) => [name, name]))}
      value={summary.type}
      onChange={(name) => onChange(newSummary(name))}
    />
  );
  if (!type) return typeChoice;
  const key = leafOf(type, summary.by, types);
  const measurable =
    (by: Summary['measure']) =>
    (field: Field): boolean =>
      isNumeric(field) || ((by === 'min' || by === 'max') && field.type !== 'ID');

  const setMeasure = (next: Summary['measure']): void => {
    const leaf = leafOf(type, summary.of, types);
    set({ measure: next, of: next !== 'count' && leaf && measurable(next)(leaf) ? summary.of : undefined });
  };
  const setGroups = (path: Path): void => {
    const leaf = leafOf(type, path, types);
    const unit = leaf && isDate(leaf) ? 'MONTH' : undefined;
    set({ by: path.length ? path : undefined, bucket: unit, timeZone: undefined, top: undefined });
  };
  return (
    <>
      {typeChoice}
      <fieldset>
        <legend>Measure</legend>
        <select
          aria-label="Measure"
          value={measure}
          onChange={(event) => setMeasure(event.currentTarget.value as typeof measure)}
        >
          {Object.entries(MEASURES).map(([name, words]) => (
            <option value={name}>{name === 'count' ? words : `${words} of`}</option>
          ))}
        </select>
        {measure !== 'count' && (
          <FieldPicker
            label="Of"
            {...{ type, types }}
            path={summary.of ?? []}
            accepts={measurable(measure)}
            onChange={(of) => set({ of })}
          />
        )}
      </fieldset>
      <fieldset>
        <legend>Group by</legend>
        <FieldPicker
          label="Group by"
          none="Nothing: one figure"
          {...{ type, types }}
          path={summary.by ?? []}
          onChange={setGroups}
        />
        {key && holdsDates && (
          <select
            aria-label="Per"
            value={bucket ?? ''}
            onChange={(event) =>
              set({ bucket: (event.currentTarget.value || undefined) as Bucket | undefined, top: undefined })
            }
          >
            {BUCKETS.filter((unit) => unit !== 'HOUR' || key.type !== 'KbDate').map((unit) => (
              <option value={unit}>{capitalised(unit)}</option>
            ))}
            <option value="">Each value</option>
          </select>
        )}
        {bucket && key?.type === 'KbDateTime' && (
          <select
            aria-label="Time zone"
            value={timeZone ?? ''}
            onChange={(event) => set({ timeZone: event.currentTarget.value || undefined })}
          >
            <option value="">UTC</option>
            {[...new Set([...(timeZone ? [timeZone] : []), ...Intl.supportedValuesOf('timeZone')])].map((zone) => (
              <option value={zone}>{zone.replaceAll('_', ' ')}</option>
            ))}
          </select>
        )}
        {key && !bucket && (
          <select
            aria-label="Groups"
            value={String(top ?? '')}
            onChange={(event) => set({ top: Number(event.currentTarget.value) || undefined })}
          >
            <option value="">All groups</option>
            {[...new Set([...TOPS, top ?? 10])].map((count) => (
              <option value={String(count)}>The largest {count}</option>
            ))}
          </select>
        )}
      </fieldset>
      <fieldset>
        <legend>Filters</legend>
        <FilterEditor {...{ type, types, filters }} onChange={(next) => set({ filters: next })} />
        <button type="button" onClick={() => set({ filters: [...filters, NEW_FILTER] })}>
          <Icon name="plus" />
          Add filter
        </button>
      </fieldset>
    </>
  );
}
