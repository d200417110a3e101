import {
  compareSortKeys,
  compareValues,
  idSortKey,
  isLiteral,
  isTagged,
  sortKey,
  untagged,
  type SortKey,
  type Term,
} from '../../logic/index.js';
import type { Deadline, PositionFilter } from '../../store/index.js';
import { sortPausing } from './sort.js';

/** How the values are sorted: as terms, as terms without their language, or as ids. */
export type IndexOrder = 'term' | 'untagged' | 'id';

/** An atom's term at the indexed position, and its other one, which for a unary atom is the same. */
export type Entry = readonly [value: Term, subject: Term];

const ENTRY_BYTES = 100;

/** The atoms of a unary or binary predicate in the order of one position, and then of the other as an id. */
export class OrderedIndex {
  bytes: number = 0;
  size: number = 0;
  /** Goes up with each change. */
  revision: number = 0;
  /** Distinct and sorted, once `sort` has run. */
  private values: Term[] = [];
  private isSorted: boolean = false;
  /** A subject whose value has a language that the order drops is followed by a line break and that value. */
  private readonly groups: Map<Term, Term | Term[]> = new Map();
  /** The groups whose subjects are in order. Most are never read, so they are sorted when they are. */
  private readonly ordered: Set<Term> = new Set();

  /** How many values have each language, as `lang` gives it. */
  private readonly languages: Map<Term, number> = new Map();

  constructor(private readonly order: IndexOrder) {}

  add(term: Term, subject: Term): void {
    const [value, member] = this.placeOf(term, subject);
    const group = this.groups.get(value);
    if (group === undefined) {
      this.groups.set(value, member);
      if (this.isSorted) this.values.splice(this.indexOf(value), 0, value);
    } else if (typeof group === 'string') this.groups.set(value, [group, member]);
    else if (this.ordered.has(value))
      group.splice(
        firstWhere(group, (other) => compareIds(other, member) > 0),
        0,
        member,
      );
    else group.push(member);
    this.count(term, member, 1);
  }

  remove(term: Term, subject: Term): void {
    const [value, member] = this.placeOf(term, subject);
    const group = this.groups.get(value) ?? [];
    const at = typeof group === 'string' ? (group === member ? 0 : -1) : group.indexOf(member);
    if (at < 0) return;
    if (typeof group !== 'string' && group.length > 1) group.splice(at, 1);
    else {
      this.groups.delete(value);
      this.ordered.delete(value);
      this.values.splice(this.indexOf(value), 1);
    }
    this.count(term, member, -1);
  }

  /** Ends the filling. */
  async sort(deadline: Deadline): Promise<void> {
    const keys: SortKey[] = [];
    for (const value of this.groups.keys()) if (keys.push(this.keyOf(value)) % 4096 === 0) await deadline.pause();
    this.values = (await sortPausing(keys, compareSortKeys, deadline)).map(({ term }) => term);
    this.isSorted = true;
  }

  /** The first entries in a direction, from a value and a subject on. The values are as they are sorted by. */
  first(count: number, descending: boolean, from?: { value: Term; subject?: Term | null | undefined }): Entry[] {
    const { values } = this;
    const entries: Entry[] = [];
    const bound = from ? this.indexOf(from.value) : 0;
    let at = !descending ? bound : !from ? values.length - 1 : values[bound] === from.value ? bound : bound - 1;
    for (; at >= 0 && at < values.length && entries.length < count; at += descending ? -1 : 1) {
      const value = values[at]!;
      const group = this.groupOf(value);
      const start =
        value === from?.value && from.subject ? firstWhere(group, (one) => compareIds(one, from.subject!) >= 0) : 0;
      for (const member of group.slice(start, start + count - entries.length)) entries.push([value, subjectOf(member)]);
    }
    return entries;
  }

  /** At least the atoms whose value passes all the filters of one of the disjoint ranges. Undefined if they are more than `most`. */
  within(ranges: readonly (readonly PositionFilter[])[], most: number): Entry[] | undefined {
    const entries: Entry[] = [];
    for (const [start, end] of ranges.map((filters) => this.boundsOf(filters))) {
      for (let at = start; at < end; at++) {
        const value = this.values[at]!;
        const group = this.groups.get(value)!;
        if (entries.length + Math.max(end - at, typeof group === 'string' ? 1 : group.length) > most) return undefined;
        for (const member of typeof group === 'string' ? [group] : group) {
          const subject = subjectOf(member);
          entries.push([subject === member ? value : member.slice(subject.length + 1), subject]);
        }
      }
    }
    return entries;
  }

  private boundsOf(filters: readonly PositionFilter[]): [start: number, end: number] {
    const { values } = this;
    let [start, end] = [0, values.length];
    for (const { operator, value } of filters) {
      const { family } = sortKey(value);
      const sideOf = (other: Term): number => sortKey(other).family - family || (compareValues(other, value) ?? 0);
      if (operator[0] === '>' || operator === 'strstarts')
        start = Math.max(
          start,
          firstWhere(values, (other) => sideOf(other) >= 0),
        );
      else
        start = Math.max(
          start,
          firstWhere(values, (other) => sortKey(other).family >= family),
        );
      const prefix = operator === 'strstarts' ? sortKey(value).text : '';
      const isPast = (other: Term): boolean =>
        operator[0] === '<'
          ? sideOf(other) > 0
          : sortKey(other).family > family || (sideOf(other) > 0 && !sortKey(other).text.startsWith(prefix));
      end = Math.min(end, firstWhere(values, isPast));
    }
    return [start, end];
  }

  /** Whether each value is a literal whose `lang` is this text. */
  hasOnlyLanguage(tag: unknown): boolean {
    return this.languages.get(tag as Term) === this.size;
  }

  *subjects(): Iterable<Term> {
    for (const group of this.groups.values()) {
      if (typeof group === 'string') yield subjectOf(group);
      else for (const member of group) yield subjectOf(member);
    }
  }

  private placeOf(term: Term, subject: Term): [value: Term, member: string] {
    const value = this.order === 'untagged' ? untagged(term) : term;
    return [value, value === term ? subject : `${subject}\n${term}`];
  }

  private count(value: Term, member: string, sign: 1 | -1): void {
    const tag = isTagged(value) ? `"${value.slice(value.lastIndexOf('@') + 1)}"` : isLiteral(value) ? '""' : '';
    this.languages.set(tag, (this.languages.get(tag) ?? 0) + sign);
    this.size += sign;
    this.bytes += sign * (ENTRY_BYTES + member.length + (member === value ? 0 : value.length));
    this.revision++;
  }

  private groupOf(value: Term): readonly string[] {
    const group = this.groups.get(value)!;
    if (typeof group === 'string') return [group];
    if (this.ordered.has(value)) return group;
    const keys = group.map((member) => ({ member, key: idSortKey(subjectOf(member)) }));
    const sorted = keys.sort((a, b) => compareSortKeys(a.key, b.key)).map(({ member }) => member);
    this.groups.set(value, sorted);
    this.ordered.add(value);
    return sorted;
  }

  private keyOf(value: Term): SortKey {
    return this.order === 'id' ? idSortKey(value) : sortKey(value);
  }

  /** Of the first value that is not less. */
  private indexOf(value: Term): number {
    const key = this.keyOf(value);
    return firstWhere(this.values, (other) => compareSortKeys(this.keyOf(other), key) >= 0);
  }
}

function subjectOf(member: string): Term {
  const end = member.indexOf('\n');
  return end < 0 ? member : member.slice(0, end);
}

function compareIds(a: string, b: string): number {
  return compareSortKeys(idSortKey(subjectOf(a)), idSortKey(subjectOf(b)));
}

/** A binary search for where a test starts to hold. */
export function firstWhere<T>(items: readonly T[], holds: (item: T) => boolean): number {
  let start = 0;
  for (let end = items.length; start < end;) {
    const middle = (start + end) >> 1;
    if (holds(items[middle]!)) end = middle;
    else start = middle + 1;
  }
  return start;
}
