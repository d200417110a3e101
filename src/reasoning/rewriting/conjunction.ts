import {
  isVariable,
  makeAtom,
  substituteAtom,
  variableTerm,
  type Atom,
  type Body,
  type Expression,
  type Query,
  type Substitution,
  type Term,
  type Variable,
} from '../../logic/index.js';
import { unifyTerms } from '../../logic/unification.js';

/**
 * A query as nothing but atoms. The first holds the answer terms, and each condition is an atom whose predicate spells
 * its operators. No rule derives these, so unifiers never let an invented term into an answer or a comparison, and
 * homomorphisms keep both, with no case of their own.
 */
export type Conjunction = readonly Atom[];

const ANSWER = '*answer';
const CONDITION = '*condition';

/** Whether the atom stands for the answer or a condition. */
export function isAuxiliary(atom: Atom): boolean {
  return atom.predicate.startsWith('*');
}

/** The body as atoms, and the substitution that solves its equalities between terms; undefined if they cannot hold. */
export function flattenBody(body: Body): { atoms: Atom[]; solution: Substitution } | undefined {
  let solution: Substitution | undefined = new Map();
  const atoms = [...body.atoms];
  for (const condition of body.conditions) {
    const [left, right] = typeof condition !== 'string' && condition.operator === 'same' ? condition.args : [];
    if (typeof left === 'string' && typeof right === 'string') solution &&= unifyTerms([left], [right], solution);
    else atoms.push(conditionAtom(condition));
  }
  return solution && { atoms: atoms.map((atom) => substituteAtom(atom, solution)), solution };
}

/** Undefined if the query can have no answer. */
export function toConjunction(query: Query): Conjunction | undefined {
  const body = flattenBody(query.body);
  if (!body) return undefined;
  return renumber([substituteAtom({ predicate: ANSWER, terms: query.answer }, body.solution), ...body.atoms]);
}

/** The conjunction as a query, with the answer variables of the `original` and the others named V0, V1, … */
export function toQuery(conjunction: Conjunction, original: Query): Query {
  const names = new Map<Variable, Variable>();
  conjunction[0]!.terms.forEach((term, column) => {
    if (isVariable(term) && !names.has(term)) names.set(term, original.answer[column]!);
  });
  let count = 0;
  for (const { terms } of conjunction) {
    for (const term of terms) {
      if (!isVariable(term) || names.has(term)) continue;
      while (original.answer.includes(`V${count}`)) count++;
      names.set(term, `V${count++}`);
    }
  }
  const [answer, ...rest] = conjunction.map((atom) => substituteAtom(atom, names));
  const atoms = rest.filter((atom) => !isAuxiliary(atom));
  const conditions = rest.filter(isAuxiliary).map(conditionOf);
  return { kind: 'query', answer: answer!.terms, body: { atoms, negated: [], conditions } };
}

const NUMBERED: Variable[] = [];

/** Applies the substitution and numbers the variables as they appear, which keeps them apart from any rule's. */
export function renumber(atoms: readonly Atom[], substitution?: Substitution): Conjunction {
  const numbers = new Map<Variable, Variable>();
  const rename = (written: Term): Term => {
    const term = substitution?.get(written) ?? written;
    if (!isVariable(term)) return term;
    if (!numbers.has(term)) numbers.set(term, (NUMBERED[numbers.size] ??= variableTerm(`#q${numbers.size}`)));
    return numbers.get(term)!;
  };
  return atoms.map((atom) => makeAtom(atom.predicate, atom.terms.map(rename)));
}

function conditionAtom(condition: Expression): Atom {
  const terms: Term[] = [];
  const shape = mapLeaves(condition, (term) => String(terms.push(term) - 1));
  return { predicate: CONDITION + JSON.stringify(shape), terms };
}

function conditionOf({ predicate, terms }: Atom): Expression {
  return mapLeaves(JSON.parse(predicate.slice(CONDITION.length)) as Expression, (index) => terms[Number(index)]!);
}

function mapLeaves(expression: Expression, change: (leaf: Term) => Term): Expression {
  if (typeof expression === 'string') return change(expression);
  return { operator: expression.operator, args: expression.args.map((arg) => mapLeaves(arg, change)) };
}
