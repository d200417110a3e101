import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Field } from '../api/types.js';
import { isNumeric } from './fields.js';
import { EXAMPLES } from './values.js';

interface Props {
  label: string;
  field: Field;
  value: string;
  onChange(text: string): void;
}

export function ValueInput({ label, field, value, onChange }: Props): JSX.Element {
  // A one-line input would drop the line breaks.
  const [hasLines] = useState(/[\r\n]/.test(value));
  const choices = field.type === 'Boolean' ? ['true', 'false'] : field.choices;
  const shared = {
    'aria-label': label,
    value,
    onInput: (event: Event): void => onChange((event.currentTarget as HTMLInputElement).value),
  };
  if (choices)
    return (
      <select {...shared}>
        <option value="" />
        {choices.map((choice) => (
          <option value={choice}>{choice}</option>
        ))}
      </select>
    );
  if (hasLines) return <textarea rows={4} {...shared} />;
  return (
    <input
      {...shared}
      inputMode={isNumeric(field) ? 'decimal' : undefined}
      placeholder={EXAMPLES[field.type] && `like ${EXAMPLES[field.type]}`}
    />
  );
}
