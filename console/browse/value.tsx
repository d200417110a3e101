import type { JSX } from 'preact';
import type { Field, Type } from '../api/types.js';
import { linkTo } from '../state/route.js';
import { typeNamed } from '../typed/fields.js';
import { labelOf, type Item } from './objects.js';

export function objectLink(type: string, id: string): string {
  return linkTo('browse', { type, id });
}

/** One value of a field, with every digit. An object is a link to it. */
export function Value({ value, field, types }: { value: unknown; field: Field; types: readonly Type[] }): JSX.Element {
  if (value === null || value === undefined)
    return (
      <span class="muted" title="No value">
        –
      </span>
    );
  if (field.isLink) {
    const item = value as Item;
    return <a href={objectLink(field.type, item.id)}>{labelOf(item, typeNamed(field.type, types))}</a>;
  }
  const text = typeof value === 'string' ? value : JSON.stringify(value);
  return <>{field.type === 'KbDateTime' ? text.replace('T', ' ') : text}</>;
}
