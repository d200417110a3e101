import { createHash } from 'node:crypto';
import {
  RESERVED_SPACE,
  bodyOf,
  expressionVariables,
  isVariable,
  nameTerm,
  substituteAtom,
  substituteBody,
  variablesOf,
  type Atom,
  type Body,
  type Constraint,
  type Rule,
  type Term,
} from '../../logic/index.js';
import { classAtom, propertyAtom, type ClassExpression, type Property } from './class-expression.js';
import { Inexpressible, owl, rdfs } from './graph.js';
import { Premises, both, combinations, premiseOf, type Premise } from './premises.js';

const MAX_STATEMENTS = 200_000;

/** The rules and constraints of one axiom, and the reasons why some of its meaning is lost. */
export class AxiomRules {
  readonly statements: (Rule | Constraint)[] = [];
  readonly omissions = new Set<string>();
  /** Wherever what is lost could say something, one of these matches. */
  readonly gaps: Body[] = [];
  readonly premises = new Premises((reason) => this.omit(reason));
  /** Whether a rule ranges over owl:Thing. */
  usesTop = false;
  /** What is sure to hold wherever the part that is being translated applies. */
  private context: Premise | undefined;

  subClass(sub: ClassExpression, sup: ClassExpression): void {
    const parts = sub.kind === 'and' ? sub.parts : [sub];
    const named = parts.flatMap((part) => (part.kind === 'class' ? [classAtom(part.name, 'X')] : []));
    for (const premise of this.under(premiseOf(...named), () => this.premises.cases(sub, 'X')))
      this.conclude(premise, sup, 'X');
  }

  omit(reason: string): void {
    this.omissions.add(reason);
    this.gaps.push(bodyOf(this.context?.atoms ?? []));
  }

  /** Says that the term is in the class whenever the premise holds. */
  conclude(premise: Premise, expression: ClassExpression, term: Term): void {
    this.under(premise, () => this.translate(premise, expression, term));
  }

  private under<T>(premise: Premise, work: () => T): T {
    const outer = this.context;
    this.context ??= premise;
    try {
      return work();
    } finally {
      this.context = outer;
    }
  }

  private translate(premise: Premise, expression: ClassExpression, term: Term): void {
    switch (expression.kind) {
      case 'and':
        // A rule for each part: rewriting folds rules with one head atom into a hierarchy.
        return expression.parts.forEach((part) => this.conclude(premise, part, term));
      case 'or':
        if (expression.parts.length === 0) return this.forbid(premise);
        return this.omit('a rule cannot conclude a choice');
      case 'not':
        return this.premises.cases(expression.of, term).forEach((inside) => this.forbid(both(premise, inside)));
      case 'individual':
        return this.equate(premise, term, expression.term);
      case 'only': {
        const value = this.premises.fresh();
        return this.conclude(
          both(premise, premiseOf(propertyAtom(expression.property, term, value))),
          expression.of,
          value,
        );
      }
      case 'max':
        return this.atMost(premise, expression.count, expression.property, expression.of, term);
      default:
        return this.derive(premise, this.headAtoms(expression, term, []));
    }
  }

  derive(premise: Premise, atoms: readonly Atom[]): void {
    if (atoms.length === 0) return;
    // Only X is ever in a head without being existential or in the premise.
    const { body, constants } = this.bodyOf(premise, variablesOf(atoms).includes('X') ? ['X'] : []);
    this.add({ kind: 'rule', head: atoms.map((atom) => substituteAtom(atom, constants)), equalities: [], body });
  }

  equate(premise: Premise, a: Term, b: Term): void {
    const { body, constants } = this.bodyOf(premise, [a, b].filter(isVariable));
    this.add({ kind: 'rule', head: [], equalities: [[constants.get(a) ?? a, constants.get(b) ?? b]], body });
  }

  forbid(premise: Premise): void {
    const { body } = this.bodyOf(premise, []);
    this.add({ kind: 'constraint', body });
  }

  private atMost(premise: Premise, count: number, property: Property, of: ClassExpression, term: Term): void {
    const having = (value: Term): Premise[] =>
      combinations([premiseOf(propertyAtom(property, term, value))], this.premises.cases(of, value));
    if (count > 1) return this.omit('a rule cannot count values');
    const [first, second] = [this.premises.fresh(), this.premises.fresh()];
    const one = combinations([premise], having(first));
    if (count === 0) one.forEach((each) => this.forbid(each));
    else combinations(one, having(second)).forEach((each) => this.equate(each, first, second));
  }

  /** Adds to `atoms` what makes the term a member of the class. */
  private headAtoms(expression: ClassExpression, term: Term, atoms: Atom[]): Atom[] {
    if (expression.kind === 'class') atoms.push(classAtom(expression.name, term));
    else if (expression.kind === 'self') atoms.push(propertyAtom(expression.property, term, term));
    else if (expression.kind === 'and') expression.parts.forEach((part) => this.headAtoms(part, term, atoms));
    else if (expression.kind === 'datatype') {
      if (expression.name !== rdfs('Literal')) this.omit('datatypes of values are not checked');
    } else if (expression.kind !== 'min') atoms.push(...this.standIn(expression, term));
    else if (expression.count > 0) {
      const { property, of, count } = expression;
      if (count > 1) this.omit(`a rule can conclude one value, but not ${count} different ones`);
      const value = of.kind === 'individual' ? of.term : this.premises.fresh();
      atoms.push(propertyAtom(property, term, value));
      if (of.kind !== 'individual') this.headAtoms(of, value, atoms);
    }
    return atoms;
  }

  /** A rule of its own can reach an invented value only through a class that is made up to mark it. */
  private standIn(expression: ClassExpression, term: Term): Atom[] {
    const id = createHash('sha256').update(JSON.stringify(expression)).digest('hex').slice(0, 16);
    const name = nameTerm(`${RESERVED_SPACE}class:${id}`);
    const before = this.statements.length;
    this.conclude(premiseOf(classAtom(name, 'X')), expression, 'X');
    return this.statements.length > before ? [classAtom(name, term)] : [];
  }

  /** Puts nominals in for their variables, and lets the variables that no atom binds range over everything. */
  private bodyOf(premise: Premise, needed: readonly Term[]): { body: Body; constants: Map<Term, Term> } {
    const constants = new Map<Term, Term>();
    const conditions = premise.conditions.filter((condition) => {
      if (typeof condition === 'string' || condition.operator !== 'same') return true;
      const [variable, value] = condition.args;
      if (typeof variable !== 'string' || !isVariable(variable) || constants.has(variable)) return true;
      constants.set(variable, value as Term);
      return false;
    });
    const bound = new Set([...variablesOf(premise.atoms), ...constants.keys()]);
    const loose = new Set([...needed, ...conditions.flatMap(expressionVariables)].filter((term) => !bound.has(term)));
    this.usesTop ||= loose.size > 0;
    const atoms = [...premise.atoms, ...[...loose].map((variable) => classAtom(owl('Thing'), variable))];
    return { body: substituteBody({ atoms, negated: [], conditions }, constants), constants };
  }

  private add(statement: Rule | Constraint): void {
    if (this.statements.push(statement) > MAX_STATEMENTS)
      throw new Inexpressible(`it needs more than ${MAX_STATEMENTS} rules`);
  }
}
