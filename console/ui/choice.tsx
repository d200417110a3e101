import type { JSX } from 'preact';
import { capitalised } from './wording.js';

export function Choice<T extends string>(props: {
  label: string;
  options: readonly T[];
  value: T;
  onChange(value: T): void;
}): JSX.Element {
  return (
    <label class="choice">
      {props.label}
      <select value={props.value} onChange={(event) => props.onChange(event.currentTarget.value as T)}>
        {props.options.map((option) => (
          <option value={option}>{option === 'CSP' ? option : capitalised(option)}</option>
        ))}
      </select>
    </label>
  );
}
