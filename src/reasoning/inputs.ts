import type { Sources } from '../federation/index.js';
import { RDF_TYPE, TRIPLE, predicateKey, type Predicate } from '../logic/index.js';

const ALL_TRIPLES = predicateKey({ name: TRIPLE, arity: 3 });
const ALL_CLASSES = predicateKey({ name: RDF_TYPE, arity: 2 });

/** Whether the predicates with these keys include the given one, by name or as `triple/3` and `rdf:type/2` do. */
export function includesPredicate(keys: { has(key: string): boolean }, predicate: Predicate): boolean {
  const { arity } = predicate;
  if (keys.has(predicateKey(predicate))) return true;
  return (arity === 1 && keys.has(ALL_CLASSES)) || ((arity === 1 || arity === 2) && keys.has(ALL_TRIPLES));
}

/** The inputs, and the stored predicates that the generic ones among them range over. */
export function spelledOut(inputs: readonly Predicate[], sources: Sources): readonly Predicate[] {
  const generic = new Set(inputs.filter(({ name }) => name === TRIPLE || name === RDF_TYPE).map(predicateKey));
  return generic.size
    ? [...inputs, ...sources.predicates().filter((stored) => includesPredicate(generic, stored))]
    : inputs;
}

/** About how many atoms the stores hold of the inputs. Infinity if one is a view that cannot be read whole. */
export function statedSize(inputs: readonly Predicate[], sources: Sources): number {
  let size = 0;
  for (const predicate of spelledOut(inputs, sources))
    for (const owner of sources.owners(predicate))
      size += owner.bid(predicate, [])?.rows ?? (inputs.includes(predicate) ? Infinity : 0);
  return size;
}
