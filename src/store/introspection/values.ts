/** What the values of a column are, whichever database they come from. `any` is a mixture. */
export type ValueKind =
  'int' | 'long' | 'float' | 'decimal' | 'boolean' | 'text' | 'date' | 'dateTime' | 'name' | 'any';

/** What a column or a property holds. */
export interface ValueType {
  readonly kind: ValueKind;
  /** What follows `{column}` in a template to give such values, if they do not come so by themselves. */
  readonly cast?: string | undefined;
}

/** The one kind that covers all of these. */
export function commonKind(kinds: Iterable<ValueKind>): ValueKind {
  const found = new Set(kinds);
  if (found.has('long') || found.has('float') || found.has('decimal')) found.delete('int');
  if (found.size === 1) return [...found][0]!;
  const numeric = [...found].every((kind) => kind === 'long' || kind === 'float' || kind === 'decimal');
  return found.size > 0 && numeric ? 'decimal' : 'any';
}
