/** What to do with one item, given how init last wrote it, how the user has it, and how init would write it now. */
export type Verdict = 'leave' | 'add' | 'replace' | 'remove' | 'conflict';

/** Each is the item's text, or undefined where it is absent. */
export function verdictOn(base: string | undefined, own: string | undefined, fresh: string | undefined): Verdict {
  if (base === fresh || own === fresh) return 'leave';
  if (base === undefined) return own === undefined ? 'add' : 'leave';
  if (own === undefined) return 'leave';
  if (own !== base) return 'conflict';
  return fresh === undefined ? 'remove' : 'replace';
}

/** Hears what an update does to an item of a file. */
export type Report = (verdict: Exclude<Verdict, 'leave'>, item: string) => void;
