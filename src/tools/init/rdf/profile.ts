import {
  FALSE,
  TRUE,
  XSD,
  isLiteral,
  isNumber,
  isText,
  lexicalOf,
  literalOf,
  plainValue,
  textTerm,
  type Predicate,
  type Term,
} from '../../../logic/index.js';
import { Deadline, NO_KEYS, type Reader } from '../../../store/index.js';
import type { ValueKind } from '../../../store/introspection/index.js';

/** How the members of one class use one property. */
export interface Usage {
  readonly kinds: Set<ValueKind>;
  /** The classes that every value is a member of. */
  classes: readonly Term[];
  /** The classes of each value, without repeats. */
  readonly mixture: Map<string, readonly Term[]>;
  /** Its first texts, without their language, each with a member that has it. */
  readonly texts: Map<Term, Term>;
  isDistinct: boolean;
  isTagged: boolean;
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

export const MAX_TEXTS = 10_000;

/** Finds what the data does with its classes and properties, from at most `limit` atoms of each. */
export async function profileOf(
  store: Reader,
  predicates: readonly Predicate[],
  limit: number,
  progress: (done: number) => void,
): Promise<Profile> {
  let done = 0;
  const sizes = new Map<Term, number>();
  const usages = new Map<Term, Map<Term, Usage>>();
  const sampled = new Set<Term>();
  const scan = async (predicate: Predicate, visit: (subject: Term, value: Term) => void): Promise<void> => {
    let count = 0;
    progress(done++);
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
        const usage = properties.get(predicate.name) ?? newUsage(valueClasses);
        properties.set(predicate.name, usage);
        const kind = kindOfTerm(value);
        usage.kinds.add(kind);
        if (kind === 'text') noteText(usage, subject, value);
        usage.mixture.set(valueClasses.join(), valueClasses);
        usage.classes = usage.classes.filter((name) => valueClasses.includes(name));
        usage.many ||= repeats;
      }
    });
  }
  return { sizes, usages, sampled };
}

export function newUsage(classes: readonly Term[]): Usage {
  return {
    kinds: new Set(),
    classes,
    mixture: new Map(),
    texts: new Map(),
    isDistinct: true,
    isTagged: false,
    many: false,
  };
}

function noteText(usage: Usage, subject: Term, value: Term): void {
  if (usage.texts.size >= MAX_TEXTS) return;
  const text = textTerm(lexicalOf(value));
  usage.isTagged ||= text !== value;
  usage.isDistinct &&= (usage.texts.get(text) ?? subject) === subject;
  usage.texts.set(text, subject);
}

export function kindOfTerm(term: Term): ValueKind {
  if (!isLiteral(term)) return 'name';
  if (isText(term)) return 'text';
  if (term === TRUE || term === FALSE) return 'boolean';
  if (isNumber(term)) {
    if (/^-?\d+$/.test(term)) return Number(term) === (Number(term) | 0) ? 'int' : 'long';
    return typeof plainValue(term) === 'number' ? 'float' : 'decimal';
  }
  const { datatype, language } = literalOf(term);
  if (datatype === `${XSD}duration`) return 'duration';
  return language ? 'text' : datatype === `${XSD}date` ? 'date' : datatype === `${XSD}dateTime` ? 'dateTime' : 'any';
}
