import type { JSX } from 'preact';
import type { Filter, Type } from '../api/types.js';
import { IconButton } from '../ui/icon.js';
import { FieldPicker } from './field-picker.js';
import { leafOf } from './fields.js';
import { operatorsOf, takesValue } from './filters.js';
import { ValueInput } from './value-input.js';

export const NEW_FILTER: Filter = { path: [], operator: 'eq', value: '' };

interface Props {
  type: Type;
  types: readonly Type[];
  filters: readonly Filter[];
  onChange(filters: readonly Filter[]): void;
}

export function FilterEditor({ type, types, filters, onChange }: Props): JSX.Element {
  return (
    <>
      {filters.map((filter, i) => {
        const leaf = leafOf(type, filter.path, types);
        const label = `Filter ${i + 1}`;
        const set = (change: Partial<Filter>): void => onChange(filters.with(i, { ...filter, ...change }));
        return (
          <div class="row filter" role="group" aria-label={label}>
            <FieldPicker
              {...{ type, types }}
              label="Field"
              path={filter.path}
              throughLists
              onChange={(path) => set({ ...NEW_FILTER, path })}
            />
            {leaf && (
              <select
                aria-label="Condition"
                value={filter.operator}
                onChange={(event) => set({ operator: event.currentTarget.value })}
              >
                {operatorsOf(leaf).map(([operator, words]) => (
                  <option value={operator}>{words}</option>
                ))}
              </select>
            )}
            {leaf && takesValue(filter.operator) && (
              <ValueInput label="Value" field={leaf} value={filter.value} onChange={(value) => set({ value })} />
            )}
            <IconButton icon="close" label="Remove filter" once onClick={() => onChange(filters.toSpliced(i, 1))} />
          </div>
        );
      })}
    </>
  );
}
