import {
  FALSE,
  assignmentOf,
  boundVariables,
  substituteExpression,
  call,
  describePlace,
  expressionVariables,
  limitExceeded,
  nameTerm,
  predicateKey,
  variablesOf,
  type Atom,
  type Body,
  type Expression,
  type Limits,
  type Rule,
  type Variable,
} from '../../logic/index.js';
import type { Goal } from './goals.js';
import type { Node } from './parser.js';
import type { ClauseTerms } from './terms.js';

/** The positive part of the conjunctions around a negation. */
type Surroundings = Pick<Body, 'atoms' | 'conditions'>;

/** With this many terms a helper is no triple, so `triple` and SPARQL never show it. */
const LEAST_HELPER_ARITY = 3;

/** Turns the conjunctions of one clause into bodies. */
export class BodyBuilder {
  /** A body can negate only atoms, so any other negated goal gets a rule of its own. */
  readonly helpers: Rule[] = [];
  readonly warnings = new Set<string>();

  constructor(
    private readonly terms: ClauseTerms,
    private readonly head: Atom | undefined,
    private readonly limits: Limits,
  ) {}

  build(goals: readonly Goal[]): Body {
    const body = this.conjunction(goals, { atoms: [], conditions: [] });
    const needed = variablesOf(this.head ? [this.head] : []);
    this.requireBound(needed, boundVariables(body));
    this.checkOrder(goals, needed);
    return body;
  }

  private conjunction(goals: readonly Goal[], outer: Surroundings): Body {
    const own = positivePart(goals);
    const around = { atoms: [...outer.atoms, ...own.atoms], conditions: [...outer.conditions, ...own.conditions] };
    const bound = boundBy(around);
    this.requireBound(own.conditions.flatMap(expressionVariables), bound);
    const [negated, conditions] = [[] as (readonly Atom[])[], [...own.conditions]];
    for (const goal of goals) {
      if (goal.kind !== 'not') continue;
      for (const alternative of goal.alternatives) {
        const inner = positivePart(alternative);
        const isPlain = alternative.every(({ kind }) => kind !== 'not');
        const tests = isPlain && !inner.atoms.length ? this.negatedTests(inner.conditions, bound) : undefined;
        if (tests) conditions.push(...tests);
        else if (isPlain && !inner.conditions.length) negated.push(inner.atoms);
        else negated.push([this.helper(alternative, around, goal.node)]);
      }
    }
    return { atoms: own.atoms, negated, conditions };
  }

  /** Conditions that hold where the tests do not. What the tests assign is worked out first, under a name of its own. */
  private negatedTests(tests: readonly Expression[], given: ReadonlySet<Variable>): Expression[] | undefined {
    const bound = new Set(given);
    const renamed = new Map<Variable, Variable>();
    const [assignments, rest] = [[] as Expression[], [] as Expression[]];
    for (const test of tests) {
      const [variable, value] = assignmentOf(test, bound) ?? [];
      if (variable === undefined) {
        rest.push(test);
        continue;
      }
      bound.add(variable);
      renamed.set(variable, this.terms.freshVariable());
      // An earlier test may be there to rule out a value that cannot be worked out.
      assignments.push(call('same', variable, call('coalesce', value!, FALSE)));
    }
    if (!tests.flatMap(expressionVariables).every((variable) => bound.has(variable))) return undefined;
    return [...assignments, rest.length ? call('not', allOf(rest)) : FALSE].map((each) =>
      substituteExpression(each, renamed),
    );
  }

  private helper(goals: readonly Goal[], around: Surroundings, node: Node): Atom {
    const place = this.terms.lexer.placeOf(node.start);
    const bound = boundBy(around);
    const shared = variablesIn(goals).filter((variable) => bound.has(variable));
    const own = this.conjunction(goals, around);
    const lent = this.lend(around, own, shared);
    if (this.helpers.length >= this.limits.maxQueryAtoms)
      throw limitExceeded(
        'limits.maxQueryAtoms',
        `This body has more than ${this.limits.maxQueryAtoms} negations`,
        place,
      );
    const padding = Array<string>(Math.max(0, LEAST_HELPER_ARITY - shared.length)).fill('0');
    const head = {
      predicate: nameTerm(`negated:${place.file}:${place.line}:${place.column}:${this.helpers.length}`),
      terms: [...shared, ...padding],
    };
    const body = {
      atoms: [...lent.atoms, ...own.atoms],
      negated: own.negated,
      conditions: [...lent.conditions, ...own.conditions],
    };
    this.helpers.push({ kind: 'rule', head: [head], equalities: [], body, place });
    return head;
  }

  /**
   * As few of the surrounding goals as give the shared variables their values. The clause's own predicate is the first to
   * go, since a helper that read it would put the negation inside a recursion.
   */
  private lend(around: Surroundings, own: Body, shared: readonly Variable[]): Surroundings {
    const isEnough = ({ atoms, conditions }: Surroundings): boolean => {
      const all = { atoms: [...atoms, ...own.atoms], conditions: [...conditions, ...own.conditions] };
      const bound = boundBy(all);
      return [...shared, ...all.conditions.flatMap(expressionVariables)].every((variable) => bound.has(variable));
    };
    const isOwn = (atom: Atom): boolean => this.head !== undefined && predicateKey(atom) === predicateKey(this.head);
    let lent = around;
    const without = (part: Atom | Expression): void => {
      const atoms = lent.atoms.filter((atom) => atom !== part);
      const others = lent.conditions.filter((condition) => condition !== part);
      const bound = boundBy({ atoms: [...atoms, ...own.atoms], conditions: [...others, ...own.conditions] });
      const conditions = others.filter((condition) =>
        expressionVariables(condition).every((variable) => bound.has(variable)),
      );
      if (isEnough({ atoms, conditions })) lent = { atoms, conditions };
    };
    for (const part of [...around.atoms.filter(isOwn), ...around.conditions, ...around.atoms]) without(part);
    return lent;
  }

  /** Prolog runs goals from left to right, and a body has no order. That shows only where a goal meets a variable too early. */
  private checkOrder(goals: readonly Goal[], outside: readonly Variable[], before: readonly Goal[] = []): void {
    goals.forEach((goal, i) => {
      const isDifference = goal.kind === 'test' && ['\\=', '\\==', '=='].includes(goal.node.name);
      if (goal.kind === 'atom' || (goal.kind === 'test' && !isDifference)) return;
      const earlier = [...before, ...goals.slice(0, i)];
      const bound = boundBy(positivePart(earlier));
      const own = new Set(goal.kind === 'if' ? goal.alternatives.flat() : []);
      const later = [
        ...outside,
        ...variablesIn(
          goals.slice(i + 1).filter((each) => !own.has(each) && (goal.kind === 'if' || each.kind !== 'not')),
        ),
      ];
      const early = variablesIn([goal]).find((variable) => !bound.has(variable) && later.includes(variable));
      const name = early && this.terms.written.get(early)!.name;
      if (name && goal.kind === 'if')
        throw this.terms.error(
          `This "->" is a cut: it keeps only the first value of ${name}. Give ${name} its value before it.`,
          goal.node,
        );
      if (name)
        this.warnings.add(
          `${describePlace(this.terms.lexer.placeOf(goal.node.start))}: ${name} may have no value yet when Prolog reaches this goal. It is tested as if it stood last.`,
        );
      if (goal.kind === 'not') for (const inner of goal.alternatives) this.checkOrder(inner, [], earlier);
    });
  }

  private requireBound(variables: readonly Variable[], bound: ReadonlySet<Variable>): void {
    const node = variables.flatMap((variable) =>
      bound.has(variable) ? [] : (this.terms.written.get(variable) ?? []),
    )[0];
    if (node)
      throw this.terms.error(
        `Nothing gives the variable ${node.name} a value. Each branch of the body must use it in a goal outside \\+, or set it with "is" or "=".`,
        node,
      );
  }
}

function positivePart(goals: readonly Goal[]): Surroundings {
  return {
    atoms: goals.flatMap((goal) => (goal.kind === 'atom' ? goal.atom : [])),
    conditions: goals.flatMap((goal) => (goal.kind === 'test' ? goal.condition : [])),
  };
}

function boundBy(part: Surroundings): Set<Variable> {
  return boundVariables({ ...part, negated: [] });
}

function variablesIn(goals: readonly Goal[]): Variable[] {
  const of = (goal: Goal): Variable[] =>
    goal.kind === 'atom'
      ? variablesOf([goal.atom])
      : goal.kind === 'test'
        ? expressionVariables(goal.condition)
        : variablesIn(goal.alternatives.flat());
  return [...new Set(goals.flatMap(of))];
}

function allOf(conditions: readonly Expression[]): Expression {
  return conditions.length === 1 ? conditions[0]! : call('and', ...conditions);
}
