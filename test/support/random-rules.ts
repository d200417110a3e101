/** Generators of small knowledge bases. The vocabulary is tiny so that rules, facts and queries often meet. */
import fc from 'fast-check';
import {
  RDF_TYPE,
  TRIPLE,
  call,
  isVariable,
  makeAtom,
  variablesOf,
  type Atom,
  type Body,
  type Query,
  type Rule,
  type Term,
} from '../../src/logic/index.js';
import { naiveStrata } from './naive-chase.js';

/** What may appear beyond plain Datalog. Everything is off unless set. */
export interface Features {
  readonly existentials?: boolean;
  /** Stratified. */
  readonly negation?: boolean;
  readonly comparisons?: boolean;
  readonly equality?: boolean;
  /** `triple/3` and `rdf:type/2` with a variable predicate or class, in bodies. */
  readonly generic?: boolean;
  /** The same in heads. */
  readonly genericHeads?: boolean;
  readonly aggregates?: boolean;

  /** At most one atom in a rule's body. */
  readonly linear?: boolean;
}

export const PREDICATES = Object.entries({ a: 1, b: 1, c: 1, p: 2, q: 2, r: 2, t: 3 }).map(([name, arity]) => ({
  name,
  arity,
}));
export const CONSTANTS = ['k', 'm', '1', '2'];

const constant = fc.constantFrom(...CONSTANTS);
const termAmong = (variables: readonly Term[]) =>
  variables.length === 0 ? constant : fc.oneof({ arbitrary: fc.constantFrom(...variables), weight: 9 }, constant);
const few = <T>(item: fc.Arbitrary<T>, enabled: boolean | undefined) =>
  enabled ? fc.oneof({ arbitrary: fc.constant<T[]>([]), weight: 2 }, fc.tuple(item)) : fc.constant<T[]>([]);

function randomAtom(term: fc.Arbitrary<Term>, generic = false): fc.Arbitrary<Atom> {
  const open = [
    { name: TRIPLE, arity: 3 },
    { name: RDF_TYPE, arity: 2 },
  ];
  return fc
    .tuple(fc.constantFrom(...PREDICATES, ...(generic ? open : [])), term, term, term)
    .map(([{ name, arity }, ...terms]) => makeAtom(name, terms.slice(0, arity)));
}

function randomBody(features: Features, maxAtoms: number): fc.Arbitrary<Body> {
  const atom = randomAtom(termAmong(['X', 'Y', 'Z']), features.generic);
  const someAtoms = fc.array(atom, { minLength: 1, maxLength: maxAtoms });
  return fc.oneof({ arbitrary: someAtoms, weight: 30 }, fc.constant<Atom[]>([])).chain((atoms) => {
    const variables = variablesOf(atoms);
    const comparison = fc
      .tuple(
        fc.constantFrom('same', 'different', '<', '>='),
        termAmong(variables),
        fc.oneof(termAmong(variables), constant),
      )
      .map(([operator, left, right]) => call(operator, left, right));
    return fc.record({
      atoms: fc.constant(atoms),
      negated: few(fc.tuple(randomAtom(termAmong([...variables, 'Local']))), features.negation),
      conditions: few(comparison, features.comparisons),
    });
  });
}

function genericHead(term: fc.Arbitrary<Term>, bound: readonly Term[]): fc.Arbitrary<Atom> {
  return fc
    .tuple(term, fc.constantFrom(...bound), term, fc.boolean())
    .map(([subject, name, object, isClass]) =>
      isClass ? makeAtom(RDF_TYPE, [subject, name]) : makeAtom(TRIPLE, [subject, name, object]),
    );
}

function aggregating(rule: Rule, bound: readonly Term[]): fc.Arbitrary<Rule> {
  const aggregate = fc.record({
    variable: fc.constant('Result'),
    operator: fc.constantFrom('count', 'count', 'sum', 'avg', 'min', 'max'),
    expression: fc.constantFrom(...bound),
    distinct: fc.boolean(),
  });
  return fc.tuple(randomAtom(termAmong(bound)), aggregate).map(([{ predicate, terms }, own]) => ({
    ...rule,
    head: [{ predicate, terms: [...terms.slice(1), own.variable] }],
    aggregation: { aggregates: [{ ...own }], results: [] },
  }));
}

function randomRule(features: Features): fc.Arbitrary<Rule> {
  const rule = (body: Body, head: Atom[], equalities: [Term, Term][] = []): Rule => ({
    kind: 'rule',
    head,
    equalities,
    body: { ...body },
  });
  const general = randomBody(features, features.linear ? 1 : 2).chain((body) => {
    const bound = variablesOf(body.atoms);
    const term = termAmong(features.existentials ? [...bound, ...bound, 'E', 'E', 'F'] : bound);
    const atom =
      features.genericHeads && bound.length ? fc.oneof(randomAtom(term), genericHead(term, bound)) : randomAtom(term);
    const plain = fc.array(atom, { minLength: 1, maxLength: 2 }).map((head) => rule(body, head));
    const deriving = features.aggregates && bound.length ? fc.oneof(plain, aggregating(rule(body, []), bound)) : plain;
    if (!features.equality || bound.length < 2) return deriving;
    return fc.oneof({ arbitrary: deriving, weight: 2 }, fc.constant(rule(body, [], [[bound[0]!, bound.at(-1)!]])));
  });
  // Subclass, subproperty, inverse, domain and range: common in ontologies, rare by chance.
  const hierarchical = fc
    .tuple(fc.constantFrom(...PREDICATES), fc.constantFrom(...PREDICATES), fc.boolean())
    .map(([one, other, reversed]) => {
      const [narrow, wide] = one.arity <= other.arity ? [one, other] : [other, one];
      const terms = ['X', 'Y', 'Z'].slice(0, wide.arity);
      const head = makeAtom(narrow.name, (reversed ? terms.toReversed() : terms).slice(0, narrow.arity));
      return rule({ atoms: [makeAtom(wide.name, terms)], negated: [], conditions: [] }, [head]);
    });
  if (features.linear) return fc.oneof({ arbitrary: general, weight: 2 }, hierarchical);
  // So are paths: transitivity, and recursion at either end.
  const binary = fc.constantFrom('p', 'q');
  const path = fc.tuple(binary, binary, binary).map(([head, first, second]) => {
    const atoms = [makeAtom(first, ['X', 'Y']), makeAtom(second, ['Y', 'Z'])];
    return rule({ atoms, negated: [], conditions: [] }, [makeAtom(head, ['X', 'Z'])]);
  });
  return fc.oneof({ arbitrary: general, weight: 4 }, { arbitrary: hierarchical, weight: 2 }, path);
}

/** Safe, stratified rules, labelled `r0`, `r1`, … Neither the chase nor rewriting need end on them. */
export function randomRules(features: Features = {}, maxRules = 5): fc.Arbitrary<Rule[]> {
  return fc
    .array(randomRule(features), { minLength: 1, maxLength: maxRules, size: 'max' })
    .map((rules) => rules.map((rule, index) => ({ ...rule, label: `r${index}` })))
    .filter((rules) => naiveStrata(rules) !== undefined);
}

/** Under equality rules most terms are names, so that classes grow and split. Generic heads need predicates as terms. */
export function randomFacts(maxFacts = 14, { equality, genericHeads }: Features = {}): fc.Arbitrary<Atom[]> {
  const names = equality ? ['k', 'm', 'n', 'o', '_:u'] : ['k', 'm', 'a', 'b', 'p', 'q'];
  const term =
    equality || genericHeads ? fc.oneof({ arbitrary: fc.constantFrom(...names), weight: 12 }, constant) : constant;
  return fc.array(randomAtom(term), { maxLength: maxFacts, size: 'max' });
}

/** Its answer may be empty, repeat a variable or hold a constant. */
export function randomQuery(features: Features = {}): fc.Arbitrary<Query> {
  return randomBody(features, 3).chain((body) =>
    fc
      .array(termAmong(body.atoms.flatMap((atom) => atom.terms.filter(isVariable))), { maxLength: 2 })
      .map((answer): Query => ({ kind: 'query', answer, body: { ...body } })),
  );
}
