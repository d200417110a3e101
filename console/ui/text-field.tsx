import type { JSX } from 'preact';

interface Props {
  label: string;
  value: string;
  placeholder?: string;
  required?: boolean;
  maxLength?: number;
  onChange(text: string): void;
}

export function TextField({ label, onChange, ...input }: Props): JSX.Element {
  return (
    <label class="field">
      {label}
      <input
        {...input}
        pattern={input.required ? '.*\\S.*' : undefined}
        onInput={(event) => onChange(event.currentTarget.value)}
      />
    </label>
  );
}
