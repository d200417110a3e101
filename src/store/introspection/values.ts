/** What the values of a column are, whichever database they come from. `any` is a mixture. */
export type ValueKind =
  | 'int'
  | 'long'
  | 'float'
  | 'decimal'
  | 'boolean'
  | 'text'
  | 'date'
  | 'dateTime'
  | 'time'
  | 'duration'
  | 'bytes'
  | 'json'
  | 'name'
  | 'any'
  /** Text that is compared without regard to case. */
  | 'caseless'
  /** Equal values print alike, but the database's order is not that of the print. */
  | 'unordered'
  /** Not even that. */
  | 'opaque';

/** A fixed list of texts, in their order. */
export interface Enumeration {
  /** Undefined if it belongs to one column. */
  readonly name: string | undefined;
  readonly labels: readonly string[];
}

/** What a column or a property holds. */
export interface ValueType {
  readonly kind: ValueKind;
  /** What follows `{column}` in a template to give such values, if they do not come so by themselves. */
  readonly cast?: string | undefined;
  readonly enumeration?: Enumeration | undefined;
  /** Whether each value is a list of such, which a view gives as JSON text. */
  readonly isList?: boolean | undefined;
}

/** The one kind that covers all of these. */
export function commonKind(kinds: Iterable<ValueKind>): ValueKind {
  const found = new Set(kinds);
  if (found.has('long') || found.has('float') || found.has('decimal')) found.delete('int');
  if (found.size === 1) return [...found][0]!;
  const numeric = [...found].every((kind) => kind === 'long' || kind === 'float' || kind === 'decimal');
  return found.size > 0 && numeric ? 'decimal' : 'any';
}
