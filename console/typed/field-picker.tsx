import type { JSX } from 'preact';
import type { Field, Type } from '../api/types.js';
import { inWords, type Path } from './fields.js';

const MOST_STEPS = 6;

interface Props {
  label: string;
  type: Type;
  types: readonly Type[];
  path: Path;
  /** The words for an empty path. Without them, a field must be chosen. */
  none?: string;
  throughLists?: boolean;
  accepts?(field: Field): boolean;
  onChange(path: Path): void;
}

/** Chooses a field. Choosing a link opens a further list, of the fields at its other end. */
export function FieldPicker(props: Props): JSX.Element {
  const { label, types, path, none, throughLists, accepts, onChange } = props;
  const steps: Type[] = [props.type];
  for (const name of path) {
    const field = steps.at(-1)?.fields.find((one) => one.name === name);
    const next = field?.isLink && types.find((one) => one.name === field.type);
    if (!next) break;
    steps.push(next);
  }
  return (
    <>
      {steps.map((type, step) => {
        const open = type.fields.filter(({ many }) => throughLists || !many);
        const links = step < MOST_STEPS ? open.filter(({ isLink }) => isLink) : [];
        const option = ({ name, isLink, stores }: Field): JSX.Element => {
          const elsewhere = stores.filter((store) => !type.stores.includes(store));
          return (
            <option value={name}>
              {`${inWords(name)}${elsewhere.length ? ` (${elsewhere.join(', ')})` : ''}${isLink ? ' ›' : ''}`}
            </option>
          );
        };
        return (
          <select
            aria-label={step ? `${label}: ${path.slice(0, step).map(inWords).join(', ')}` : label}
            value={path[step] ?? ''}
            onChange={({ currentTarget: { value } }) => onChange([...path.slice(0, step), ...(value ? [value] : [])])}
          >
            <option value="">{(step === 0 && none) || 'Choose a field'}</option>
            {open.filter((field) => !field.isLink && (accepts?.(field) ?? true)).map(option)}
            {links.length > 0 && <optgroup label="Through a link">{links.map(option)}</optgroup>}
          </select>
        );
      })}
    </>
  );
}
