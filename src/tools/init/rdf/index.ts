import { iriOf, type Term } from '../../../logic/index.js';
import type { Store } from '../../../store/index.js';
import { commonKind, shown, sortedBy, type TripleIntrospection } from '../../../store/introspection/index.js';
import type { Field, Mapping, ObjectType, Sample, StatementGroup, Survey } from '../mapping.js';
import { commonFields, mixedType } from '../mixed-type.js';
import { fieldNames, type Names } from '../names.js';
import type { Source } from '../source.js';
import { camelCase, capitalise, decapitalise, plural } from '../words.js';
import { MAX_TEXTS, profileOf, type Usage } from './profile.js';

/** Well-known vocabularies whose address does not end in their usual prefix. */
const USUAL_PREFIXES: ReadonlyMap<string, string> = new Map([
  ['http://purl.org/dc/terms/', 'dcterms'],
  ['http://purl.org/dc/elements/1.1/', 'dc'],
  ['http://www.w3.org/2004/02/skos/core#', 'skos'],
]);

/** A type for each class that has members, with a field for each property that they have. */
export async function mapResources(
  source: Source,
  { sampleSize }: Pick<TripleIntrospection, 'sampleSize'>,
  survey: Survey,
  store: Store,
  profile: typeof profileOf = profileOf,
): Promise<Mapping> {
  const { names, note } = survey;
  const localName = (term: Term): string => /[^/#:]*.?$/s.exec(iriOf(term))![0];
  const held = sortedBy(store.holdings(), ({ name }) => name);
  const predicates = held.filter(({ name, arity }) => arity !== 1 || survey.includes(localName(name)));
  const progress = (done: number): void => survey.progress('reading predicates', done, predicates.length);
  const { sizes, usages, sampled } = await profile(store, predicates, sampleSize, progress);
  if (!held.some(({ arity }) => arity === 1))
    note('No resource has an rdf:type, so there are no GraphQL types. Ask with DLGP or SPARQL.');
  if (sampled.size)
    note(`Fields were judged by a sample of ${[...sampled].map(iriOf).map(shown).join(', ')}, so all are lists.`);

  const drafts = new Map(
    [...sizes.keys()].map((term) => {
      const { local, prefix, spelling } = split(term, names);
      const name = names.type(`Class ${term}`, local, prefix || source.name, 'class');
      const description = `Class ${shown(iriOf(term)).replace(/^"|"$/g, '')} of ${source.name}.`;
      const type: ObjectType = { name, predicate: spelling, description, untagged: false, fields: [] };
      return [term, { type, fields: fieldNames() }];
    }),
  );
  const narrowest = (classes: readonly Term[]): Term | undefined => sortedBy(classes, (term) => sizes.get(term)!)[0];
  const mixtures = new Map<string, ObjectType>();
  /** The classes that the values are of, if each has one. */
  const targetsOf = ({ classes, mixture }: Usage): Term[] => {
    const each = classes.length ? [narrowest(classes)] : [...mixture.values()].map(narrowest);
    return each.includes(undefined) ? [] : ([...new Set(each)].sort() as Term[]);
  };
  const typeFor = (targets: readonly Term[], role: string): ObjectType | undefined => {
    const members = targets.map((term) => drafts.get(term)!.type);
    if (members.length < 2) return members[0];
    if (!mixtures.has(targets.join())) mixtures.set(targets.join(), mixedType(members, role, source.name, survey));
    return mixtures.get(targets.join());
  };

  const inverses: (() => void)[] = [];
  const samples: Sample[] = [];
  for (const [owner, { type, fields }] of drafts) {
    for (const [property, usage] of usages.get(owner)!) {
      const { local, prefix, spelling: predicate } = split(property, names);
      const name = fields.take(camelCase(local, 'property'), camelCase(`${prefix} ${local}`, 'property'));
      const targets = targetsOf(usage);
      const count = usage.many || sampled.size ? 'many' : 'optional';
      const field: Field = { name, predicate, value: typeFor(targets, name) ?? commonKind(usage.kinds), count };
      type.fields.push(field);
      const { texts, isDistinct, isTagged } = usage;
      const isWhole = texts.size < MAX_TEXTS && !sampled.size;
      if (field.value === 'text')
        samples.push({ type, field, values: new Set(texts.keys()), isWhole, isDistinct, isTagged });
      for (const target of targets.map((term) => drafts.get(term)!))
        inverses.push(() => {
          const back = target.fields.take(`${plural(decapitalise(type.name))}By${capitalise(name)}`);
          target.type.fields.push({ name: back, predicate, value: type, count: 'many', inverse: true });
        });
    }
  }
  for (const addInverse of inverses) addInverse();
  const types = [...[...drafts.values()].map(({ type }) => type), ...mixtures.values()];
  return {
    source,
    types,
    tables: [],
    views: [],
    dependencies: [],
    rules: [...mixtures.values()].map(complete),
    samples,
  };
}

/** Gives a mixed type the fields that its members share, and returns the rules that fill its class. */
function complete({ fields, members, predicate, description }: ObjectType): StatementGroup {
  for (const [field, ...others] of commonFields(members!))
    if (others.every((other) => other.predicate === field!.predicate)) fields.push(field!);
  return { heading: description, lines: members!.map((member) => `${predicate}(X) :- ${member.predicate}(X).`) };
}

/** Parts a name after its last `/`, `#` or `:`, and declares a prefix for the first part where DLGP can spell the second. */
function split(term: Term, names: Names): { local: string; prefix: string; spelling: string } {
  const iri = iriOf(term);
  const cut = Math.max(...[...'/#:'].map((mark) => iri.lastIndexOf(mark, iri.length - 2))) + 1;
  const [namespace, local] = [iri.slice(0, cut), iri.slice(cut)];
  const isSpellable = /^[A-Za-z]\w*$/.test(local) && /^[a-z][a-z\d+.-]*:/i.test(namespace) && term === `<${iri}>`;
  if (!isSpellable) return { local: local.replace(/%[\dA-F]{2}/gi, ' '), prefix: '', spelling: term };
  const title = namespace.split(/[/#:]/).findLast((part) => /^[A-Za-z]/.test(part) && part !== 'ns') ?? '';
  const wish = USUAL_PREFIXES.get(namespace) ?? camelCase(title.replace(/^www\.|\.[^.]*$/g, ''), 'ns');
  const prefix = names.prefix(namespace, wish);
  return { local, prefix, spelling: `${prefix}:${local}` };
}
