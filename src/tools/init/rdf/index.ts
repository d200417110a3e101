import { iriOf, type Term } from '../../../logic/index.js';
import type { Store } from '../../../store/index.js';
import { sortedBy } from '../catalog.js';
import { commonKind, shown, type Mapping, type ObjectType, type Survey } from '../mapping.js';
import { fieldNames, type Names } from '../names.js';
import type { Source } from '../source.js';
import { camelCase, capitalise, decapitalise, plural } from '../words.js';
import { profileOf } from './profile.js';

/** An endpoint may hold far more than could be fetched, and may belong to someone else. */
const ENDPOINT_SAMPLE = 100_000;

/** Well-known vocabularies whose address does not end in their usual prefix. */
const USUAL_PREFIXES: ReadonlyMap<string, string> = new Map([
  ['http://purl.org/dc/terms/', 'dcterms'],
  ['http://purl.org/dc/elements/1.1/', 'dc'],
  ['http://www.w3.org/2004/02/skos/core#', 'skos'],
]);

/** A type for each class that has members, with a field for each property that they have. */
export async function mapResources(source: Source, { names, note }: Survey, store: Store): Promise<Mapping> {
  const predicates = sortedBy(store.holdings(), ({ name }) => name);
  const { sizes, usages, sampled } = await profileOf(store, predicates, source.files ? Infinity : ENDPOINT_SAMPLE);
  if (!sizes.size) note('No resource has an rdf:type, so there are no GraphQL types. Ask with DLGP or SPARQL.');
  if (sampled.size)
    note(`Fields were judged by a sample of ${[...sampled].map(iriOf).map(shown).join(', ')}, so all are lists.`);

  const drafts = new Map(
    [...sizes.keys()].map((term) => {
      const { local, prefix, spelling } = split(term, names);
      const name = names.type(local, prefix || source.name, 'class');
      const description = `Class ${shown(iriOf(term)).replace(/^"|"$/g, '')} of ${source.name}.`;
      const type: ObjectType = { name, predicate: spelling, description, untagged: false, fields: [] };
      return [term, { type, fields: fieldNames() }];
    }),
  );
  const inverses: (() => void)[] = [];
  for (const [owner, { type, fields }] of drafts) {
    for (const [property, { kinds, classes, many }] of usages.get(owner)!) {
      const { local, prefix, spelling: predicate } = split(property, names);
      const name = fields.take(camelCase(local, 'property'), camelCase(`${prefix} ${local}`, 'property'));
      const [narrowest] = sortedBy(classes, (term) => sizes.get(term)!);
      const target = narrowest === undefined ? undefined : drafts.get(narrowest);
      const count = many || sampled.size ? 'many' : 'optional';
      type.fields.push({ name, predicate, value: target?.type ?? commonKind(kinds), count });
      if (!target) continue;
      inverses.push(() => {
        const back = target.fields.take(`${plural(decapitalise(type.name))}By${capitalise(name)}`);
        target.type.fields.push({ name: back, predicate, value: type, count: 'many', inverse: true });
      });
    }
  }
  for (const addInverse of inverses) addInverse();
  return { source, types: [...drafts.values()].map(({ type }) => type), views: [], dependencies: [] };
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
