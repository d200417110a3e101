import {
  OWL,
  RDF,
  RDFS,
  RDF_TYPE,
  TRIPLE,
  allAtoms,
  call,
  mapMatches,
  matchesOf,
  nameTerm,
  textTerm,
  type Algebra,
  type Atom,
  type Body,
  type Expression,
  type Rule,
  type Term,
} from '../logic/index.js';

export const THING = nameTerm(`${OWL}Thing`);

/** It is no name, so only a query that asks for `owl:Thing` runs its rules, and not one that ranges over classes. */
const INDIVIDUAL = '#individual';
/** Holds of the ontology's own classes and properties, whose annotations make no individuals. */
const IN_SCHEMA = '#in schema';

const atom = (predicate: Term, ...terms: Term[]): Atom => ({ predicate, terms });
const owl = (name: string): Term => nameTerm(OWL + name);

function rule(head: Atom, atoms: Atom[], conditions: Expression[] = [], negated: Atom[][] = []): Rule {
  const label = 'each individual is a Thing';
  return { kind: 'rule', label, head: [head], equalities: [], body: { atoms, negated, conditions } };
}

function isBuiltIn(name: Term): Expression {
  return call('or', ...[RDF, RDFS, OWL].map((space) => call('strstarts', call('str', name), textTerm(space))));
}

const isData = [call('not', isBuiltIn('P'))];
const ofData = [[atom(IN_SCHEMA, 'S')]];

/** An individual is a member of a class, or has or is a value of a property, other than those of RDF, RDFS and OWL. */
export const INDIVIDUAL_RULES: readonly Rule[] = [
  ...[THING, owl('NamedIndividual')].map((name) => rule(atom(INDIVIDUAL, 'S'), [atom(name, 'S')])),
  ...[owl('sameAs'), owl('differentFrom')].flatMap((name) =>
    ['S', 'O'].map((end) => rule(atom(INDIVIDUAL, end), [atom(name, 'S', 'O')])),
  ),
  rule(atom(INDIVIDUAL, 'S'), [atom(RDF_TYPE, 'S', 'P')], isData),
  rule(
    atom(IN_SCHEMA, 'S'),
    [atom(RDF_TYPE, 'S', 'P')],
    [isBuiltIn('P'), call('not', call('in', 'P', THING, owl('NamedIndividual')))],
  ),
  rule(atom(INDIVIDUAL, 'S'), [atom(TRIPLE, 'S', 'P', 'O')], isData, ofData),
  rule(atom(INDIVIDUAL, 'O'), [atom(TRIPLE, 'S', 'P', 'O')], [...isData, call('not', call('isliteral', 'O'))], ofData),
];

const isThing = ({ predicate, terms }: Atom): boolean => predicate === THING && terms.length === 1;

export function bodyOnIndividuals(body: Body): Body {
  const renamed = (atoms: readonly Atom[]): Atom[] =>
    atoms.map((own) => (isThing(own) ? { ...own, predicate: INDIVIDUAL } : own));
  return { ...body, atoms: renamed(body.atoms), negated: body.negated.map(renamed) };
}

/** The very input if it does not ask for `owl:Thing`. */
export function queryOnIndividuals(algebra: Algebra): Algebra {
  if (!matchesOf(algebra).some(({ body }) => allAtoms(body).some(isThing))) return algebra;
  return mapMatches(algebra, (match) => ({ ...match, body: bodyOnIndividuals(match.body) }));
}

/** The atom as a proof shows it. */
export function asThing(shown: Atom): Atom {
  return shown.predicate === INDIVIDUAL ? { ...shown, predicate: THING } : shown;
}
