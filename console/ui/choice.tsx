import type { JSX } from 'preact';
import { capitalised } from './wording.js';

interface Props<T extends string> {
  label: string;
  options: readonly T[];
  /** For the options that are not just their name with a capital. */
  words?: Readonly<Partial<Record<T, string>>>;
  value: T;
  /** Whether the label stands above the list, and not beside it. */
  stacked?: boolean;
  onChange(value: T): void;
}

export function Choice<T extends string>({ label, options, words, value, stacked, onChange }: Props<T>): JSX.Element {
  return (
    <label class={stacked ? 'field' : 'choice'}>
      {label}
      <select aria-label={label} value={value} onChange={(event) => onChange(event.currentTarget.value as T)}>
        {options.map((option) => (
          <option value={option}>{words && Object.hasOwn(words, option) ? words[option] : capitalised(option)}</option>
        ))}
      </select>
    </label>
  );
}
