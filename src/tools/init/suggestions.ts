import { queryFor } from '../../app/config/tables.js';
import { loadIntrospection } from '../../app/connectors.js';
import { parsePredicate } from '../../formats/index.js';
import { hasCode, type Prefixes, type Term } from '../../logic/index.js';
import { Deadline, type ViewDefinition } from '../../store/index.js';
import { withStore } from './inquiry.js';
import type { Mapping, ObjectType, Sample } from './mapping.js';
import { NamePool } from './names.js';
import { decapitalise, plural, wordsOf } from './words.js';

/** A field that would link two sources. */
export interface Suggestion {
  readonly type: ObjectType;
  readonly name: string;
  readonly target: ObjectType;
  readonly isList: boolean;
  readonly query: string;
  /** Why it is suggested. */
  readonly evidence: string;
}

const VALUES_TRIED = 40;
const MAX_KEYS = 4000;
const PROBE_MS = 2000;
const ALL_PROBES_MS = 8000;
const KEY_WORDS = ['id', 'key', 'fk', 'code', 'no', 'number'];

/** Finds the fields of one source whose values mostly name one object of another. */
export async function suggestLinks(mappings: readonly Mapping[], prefixes: Prefixes): Promise<Suggestion[]> {
  const tried = new Map(mappings.flatMap(({ samples }) => samples).map((each) => [each, spread(each.values)]));
  const suggestions: Suggestion[] = [];
  const patience = new Deadline(ALL_PROBES_MS);
  for (const mapping of mappings) {
    const others = mappings.flatMap((other) => (other === mapping ? [] : other.samples));
    const candidates = new Map<Sample, Sample[]>();
    for (const target of mapping.samples.filter(({ isDistinct, values }) => isDistinct && values.size))
      candidates.set(
        target,
        others.filter((own) => mayReferTo(own, target)),
      );
    const keys = (target: Sample): Term[] => {
      const likely = candidates.get(target)!.toSorted((a, b) => +isNamedAfter(b, target) - +isNamedAfter(a, target));
      return [...new Set(likely.slice(0, MAX_KEYS / VALUES_TRIED).flatMap((own) => tried.get(own)!))];
    };
    const large = [...candidates.keys()].filter((target) => !target.isWhole && candidates.get(target)!.length);
    const found = await probe(mapping, large, keys, prefixes, patience);
    for (const [target, owns] of candidates) {
      for (const own of owns) {
        const values = tried.get(own)!;
        const hits = values.filter((value) => target.values.has(value) || found.get(target)?.has(value)).length;
        if (hits >= (isNamedAfter(own, target) ? 1 : 2) && 2 * hits >= values.length)
          suggestions.push(suggestion(own, target, `${hits} of ${values.length}`));
      }
    }
  }
  const pools = new Map(suggestions.map(({ type }) => [type, new NamePool(['id', ...type.fields.map((f) => f.name)])]));
  return suggestions.map((each) => ({
    ...each,
    name: pools.get(each.type)!.take(each.name, `linked${each.target.name}`),
  }));
}

function spread(values: ReadonlySet<Term>): Term[] {
  const step = Math.ceil(values.size / VALUES_TRIED);
  return [...values].filter((_, i) => i % step === 0);
}

/** Any two ranges of numbers overlap, so there the name must give a hint too. */
function mayReferTo(own: Sample, target: Sample): boolean {
  const [isText, isTargetText] = [own, target].map(({ field }) => field.value === 'text');
  if (isText !== isTargetText || own.isTagged) return false;
  return isText || (!!target.field.unique && isNamedAfter(own, target));
}

const stems: WeakMap<object, string> = new WeakMap();

/** Such as `customer_id` for a type `Customer` or `Customers`. */
function isNamedAfter({ field }: Sample, { type }: Sample): boolean {
  const stemOf = (named: { readonly name: string }): string => {
    if (!stems.has(named)) {
      const words = wordsOf(named.name).filter((word) => !KEY_WORDS.includes(word));
      stems.set(named, plural(words.at(-1) ?? ''));
    }
    return stems.get(named)!;
  };
  return stemOf(field) === stemOf(type);
}

/** Which of the keys each target has, as far as that can be found out quickly. */
async function probe(
  { source, tables }: Mapping,
  targets: readonly Sample[],
  keysFor: (target: Sample) => Term[],
  prefixes: Prefixes,
  patience: Deadline,
): Promise<Map<Sample, Set<Term>>> {
  const found = new Map<Sample, Set<Term>>();
  const database = await loadIntrospection(source.kind);
  if (!targets.length || !database) return found;
  // A declared key has an index, so those go first.
  for (const target of targets.toSorted((a, b) => +!!b.field.unique - +!!a.field.unique)) {
    if (patience.remainingMs <= 0) break;
    const name = parsePredicate(target.field.predicate, prefixes);
    const views = tables.flatMap(({ id, columns, ...rows }): ViewDefinition[] => {
      const terms = [id, columns.get(name) ?? ''];
      return terms[1] && database.model !== 'triples'
        ? [{ name, terms, query: queryFor(database, rows, terms, prefixes) }]
        : [];
    });
    const [values, hits] = [keysFor(target), new Set<Term>()];
    const request = { predicate: { name, arity: 2 }, bound: [1], keys: { size: values.length, columns: [values] } };
    found.set(target, hits);
    await withStore(source, { views, prefixes }, async (store) => {
      for await (const { keyRows } of store.enumerate(request, new Deadline(PROBE_MS)))
        for (const row of keyRows) hits.add(values[row]!);
    }).catch((error: unknown) => (hasCode(error, 'LIMIT_EXCEEDED') ? undefined : Promise.reject(error)));
  }
  return found;
}

function suggestion(own: Sample, target: Sample, share: string): Suggestion {
  const rest = `${target.field.predicate}(Y, ${target.isTagged ? 'Label), V = str(Label)' : 'V)'}`;
  const [name, isList] = [decapitalise(target.type.name), own.field.count === 'many'];
  return {
    type: own.type,
    name: isList ? plural(name) : name,
    target: target.type,
    isList,
    query: `?(X, Y) :- ${own.field.predicate}(X, V), ${rest}.`,
    evidence: `${share} sampled values of ${own.field.name} are a ${target.type.name}.${target.field.name}`,
  };
}
