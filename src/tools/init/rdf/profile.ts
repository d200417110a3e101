import {
  FALSE,
  TRUE,
  XSD,
  isLiteral,
  isNumber,
  isText,
  literalOf,
  plainValue,
  type Predicate,
  type Term,
} from '../../../logic/index.js';
import { Deadline, NO_KEYS, type Reader } from '../../../store/index.js';
import type { ValueKind } from '../mapping.js';

/** How the members of one class use one property. */
export interface Usage {
  readonly kinds: Set<ValueKind>;
  /** The classes that every value is a member of. */
  classes: readonly Term[];
  /** Whether some member has several values. */
  many: boolean;
}

export interface Profile {
  /** The number of members of each class. */
  readonly sizes: ReadonlyMap<Term, number>;
  /** By class, then by property. */
  readonly usages: ReadonlyMap<Term, ReadonlyMap<Term, Usage>>;
  /** The predicates that were not read to their end. */
  readonly sampled: ReadonlySet<Term>;
}

/** Finds what the data does with its classes and properties, from at most `limit` atoms of each. */
export async function profileOf(store: Reader, predicates: readonly Predicate[], limit: number): Promise<Profile> {
  const sizes = new Map<Term, number>();
  const usages = new Map<Term, Map<Term, Usage>>();
  const sampled = new Set<Term>();
  const scan = async (predicate: Predicate, visit: (subject: Term, value: Term) => void): Promise<void> => {
    let count = 0;
    for await (const { size, columns } of store.enumerate({ predicate, bound: [], keys: NO_KEYS }, new Deadline())) {
      for (let row = 0; row < size; row++) visit(columns[0]![row]!, columns.at(-1)![row]!);
      if ((count += size) > limit) return void sampled.add(predicate.name);
    }
  };

  const classesOf = new Map<Term, Term[]>();
  for (const predicate of predicates.filter(({ arity }) => arity === 1)) {
    usages.set(predicate.name, new Map());
    await scan(predicate, (member) => {
      sizes.set(predicate.name, (sizes.get(predicate.name) ?? 0) + 1);
      if (!classesOf.get(member)?.push(predicate.name)) classesOf.set(member, [predicate.name]);
    });
  }
  for (const predicate of predicates.filter(({ arity }) => arity === 2)) {
    const seen = new Set<Term>();
    await scan(predicate, (subject, value) => {
      const repeats = seen.size === seen.add(subject).size;
      const valueClasses = classesOf.get(value) ?? [];
      for (const owner of classesOf.get(subject) ?? []) {
        const properties = usages.get(owner)!;
        const usage = properties.get(predicate.name) ?? { kinds: new Set(), classes: valueClasses, many: false };
        properties.set(predicate.name, usage);
        usage.kinds.add(kindOfTerm(value));
        usage.classes = usage.classes.filter((name) => valueClasses.includes(name));
        usage.many ||= repeats;
      }
    });
  }
  return { sizes, usages, sampled };
}

function kindOfTerm(term: Term): ValueKind {
  if (!isLiteral(term)) return 'name';
  if (isText(term)) return 'text';
  if (term === TRUE || term === FALSE) return 'boolean';
  if (isNumber(term)) {
    if (/^-?\d+$/.test(term)) return Number(term) === (Number(term) | 0) ? 'int' : 'long';
    return typeof plainValue(term) === 'number' ? 'float' : 'decimal';
  }
  const { datatype, language } = literalOf(term);
  return language ? 'text' : datatype === `${XSD}date` ? 'date' : datatype === `${XSD}dateTime` ? 'dateTime' : 'any';
}
