import { readMappings } from '../../../app/config/mappings.js';
import { STANDARD_PREFIXES, badInput, bodyOf, isLiteral, type Predicate, type Term } from '../../../logic/index.js';
import { Deadline, NO_KEYS, type Store, type ViewDefinition } from '../../../store/index.js';
import { parseTemplate } from '../../../store/view/index.js';
import { withStore } from '../inquiry.js';
import type { Mapping, Survey } from '../mapping.js';
import type { Source } from '../source.js';
import { mapResources } from './index.js';
import { kindOfTerm, newUsage, type Profile, type Usage } from './profile.js';

/** Of each class. */
const SAMPLE_SIZE = 1000;
const TIMEOUT_MS = 30 * 60_000;

/** Gives the mappings to the one source that can take them. */
export function withMappings(sources: readonly Source[], mappings: readonly string[] = []): Source[] {
  if (!mappings.length) return [...sources];
  const takers = sources.filter(({ kind }) => ['sqlite', 'postgres', 'mysql', 'trino'].includes(kind));
  if (takers.length !== 1) throw badInput('--mapping needs exactly one SQL source. Add others later, with --update.');
  return sources.map((source) => (source === takers[0] ? { ...source, mappings } : source));
}

/** The types and fields of a source that R2RML files describe. */
export async function mapByMappings(source: Source, survey: Survey): Promise<Mapping> {
  const { views, rules, warnings } = await readMappings(source.mappings!, source);
  warnings.forEach((warning) => survey.note(warning));
  if (rules.length) survey.note('Classes and properties whose names come from the data get no types or fields.');
  if (!views.some(({ terms }) => terms!.length === 1))
    throw badInput(
      'The mapping has no rr:class, so it gives no GraphQL type. List it under "mappings" in a config, and ask with SPARQL.',
    );
  return withStore(source, { views, timeoutMs: TIMEOUT_MS }, (store) =>
    mapResources(source, { sampleSize: SAMPLE_SIZE }, survey, store, (_, predicates, limit, progress) =>
      profileOfViews(store, views, predicates, limit, progress),
    ),
  );
}

/** The templates tell which properties a class has, even where no row does. Its first members tell the kinds of their values. */
async function profileOfViews(
  store: Store,
  views: readonly ViewDefinition[],
  predicates: readonly Predicate[],
  limit: number,
  progress: (done: number) => void,
): Promise<Profile> {
  const shapes = new Map(
    predicates.map((predicate) => [
      predicate,
      views.flatMap(({ name, terms }) =>
        name === predicate.name && terms!.length === predicate.arity
          ? [terms!.map((text) => parseTemplate(text, STANDARD_PREFIXES).shape)]
          : [],
      ),
    ]),
  );
  const [classes, properties] = [1, 2].map((arity) => predicates.filter((each) => each.arity === arity)) as [
    Predicate[],
    Predicate[],
  ];
  const hasShape = (type: Predicate, shape: string): boolean => shapes.get(type)!.some(([own]) => own === shape);
  const sizes = new Map<Term, number>();
  const usages = new Map<Term, Map<Term, Usage>>();
  for (const [done, type] of classes.entries()) {
    progress(done);
    const members = await firstMembers(store, type, limit);
    sizes.set(type.name, members.length);
    usages.set(type.name, new Map());
    for (const property of properties) {
      const mapped = shapes.get(property)!.filter(([subject]) => hasShape(type, subject!));
      const { values, repeats } = await valuesOf(store, property, members);
      if (!mapped.length && !values.length) continue;
      const lists = values.length
        ? await classesOf(store, classes, values)
        : mapped.map(([, object]) => classes.filter((each) => hasShape(each, object!)).map(({ name }) => name));
      const usage = newUsage(lists.reduce((common, list) => common.filter((name) => list.includes(name))));
      for (const list of lists) usage.mixture.set(list.join(), list);
      for (const value of values) usage.kinds.add(kindOfTerm(value));
      usage.many = repeats || ((members.length >= limit || !values.length) && !isFunctional(store, type, property));
      usages.get(type.name)!.set(property.name, usage);
    }
  }
  progress(predicates.length);
  return { sizes, usages, sampled: new Set() };
}

async function firstMembers(store: Store, predicate: Predicate, limit: number): Promise<Term[]> {
  const members: Term[] = [];
  for await (const { columns } of store.enumerate(
    { predicate, bound: [], keys: NO_KEYS, wanted: limit },
    new Deadline(),
  ))
    if (members.push(...columns[0]!.slice(0, limit - members.length)) === limit) break;
  return members;
}

async function valuesOf(
  store: Store,
  predicate: Predicate,
  members: readonly Term[],
): Promise<{ values: Term[]; repeats: boolean }> {
  const values: Term[] = [];
  const owners = new Set<number>();
  if (!members.length) return { values, repeats: false };
  const keys = { size: members.length, columns: [members] };
  for await (const { columns, keyRows } of store.enumerate({ predicate, bound: [0], keys }, new Deadline())) {
    for (const row of keyRows) owners.add(row);
    if (values.push(...columns[0]!) > members.length) break;
  }
  return { values: [...new Set(values)].slice(0, members.length), repeats: values.length > owners.size };
}

async function classesOf(store: Store, classes: readonly Predicate[], values: readonly Term[]): Promise<Term[][]> {
  const lists = values.map((): Term[] => []);
  if (values.every(isLiteral)) return lists;
  for (const predicate of classes) {
    const holds = await store.check({ predicate, size: values.length, columns: [values] }, new Deadline());
    lists.forEach((list, i) => holds[i] && list.push(predicate.name));
  }
  return lists;
}

/** Whether the database's keys give each member one value at most. */
function isFunctional(store: Store, type: Predicate, property: Predicate): boolean {
  const atoms = [
    { predicate: type.name, terms: ['S'] },
    ...['X', 'Y'].map((value) => ({ predicate: property.name, terms: ['S', value] })),
  ];
  return store.guarantees?.({ kind: 'rule', head: [], equalities: [['X', 'Y']], body: bodyOf(atoms) }) ?? false;
}
