import type { Sources } from '../federation/index.js';
import {
  atomsOf,
  bodyOf,
  isName,
  predicateKey,
  predicateOf,
  variablesOf,
  type Algebra,
  type Body,
  type Predicate,
  type Rule,
  type Term,
  type Theory,
} from '../logic/index.js';
import { isGeneric } from '../logic/unification.js';
import type { Deadline } from '../store/index.js';
import { withAggregatesSplit, type AggregateRule } from './aggregation.js';
import { checksOf, type Check } from './constraints/check.js';
import { INDIVIDUAL_RULES, bodyOnIndividuals, queryOnIndividuals } from './individuals.js';
import { Program } from './program.js';
import type { Scope } from './scope.js';
import { generalAtom } from './tables/index.js';

/** A longer list of facts is cut up, so that no one rule holds the thread for long. */
const MAX_LIST = 256;

/** A theory as one program: its rules, a rule for each check, and those that `@top` and `owl:Thing` stand for. */
export class Logic {
  readonly program: Program;
  readonly checks: readonly Check[];
  /** By the predicate of their groups. */
  readonly aggregates: ReadonlyMap<Term, AggregateRule>;
  private readonly scopes: WeakMap<Algebra | Check, Scope> = new WeakMap();
  private readonly meanings: WeakMap<Algebra, Algebra> = new WeakMap();
  private readonly related: WeakMap<Scope, readonly Check[]> = new WeakMap();
  /** The predicates whose terms are in `@top`, by key. */
  private readonly ranged: Map<string, Predicate> = new Map();
  private readonly hasIndividuals: boolean;

  constructor(
    private readonly theory: Theory,
    stored: readonly Predicate[] = [],
  ) {
    const { top } = theory;
    const concluded = top === undefined ? [] : theory.rules.flatMap((rule) => rule.head.map(predicateOf));
    for (const predicate of [...stored, ...concluded]) this.ranged.set(predicateKey(predicate), predicate);
    const topRules = [...this.ranged.values()].flatMap((predicate) => topRule(top!, predicate));
    const { rules, aggregates } = withAggregatesSplit(theory.rules.flatMap(inShortLists));
    this.aggregates = aggregates;
    this.checks = checksOf(theory);
    this.hasIndividuals = theory.ontology !== undefined;
    this.program = new Program([
      ...rules,
      ...topRules,
      ...this.checks.map((check) => check.rule),
      ...(this.hasIndividuals ? INDIVIDUAL_RULES : []),
    ]);
  }

  /** The query in the program's predicates. Nearly always it is the very input. */
  meaningOf(algebra: Algebra): Algebra {
    if (!this.hasIndividuals) return algebra;
    if (!this.meanings.has(algebra)) this.meanings.set(algebra, queryOnIndividuals(algebra));
    return this.meanings.get(algebra)!;
  }

  meaningOfBody(body: Body): Body {
    return this.hasIndividuals ? bodyOnIndividuals(body) : body;
  }

  scopeOf(asked: Algebra | Check): Scope {
    let scope = this.scopes.get(asked);
    if (!scope) this.scopes.set(asked, (scope = this.program.scopeOf('flag' in asked ? [asked.flag] : atomsOf(asked))));
    return scope;
  }

  /** The checks that read some predicate which the scope's atoms do. Equality rules alone relate nothing. */
  async checksNear(scope: Scope, deadline: Deadline): Promise<readonly Check[]> {
    if (!this.related.has(scope)) {
      const { atoms, inputs } = scope.withoutEquality;
      const read = [...atoms.map(predicateOf), ...inputs].filter(({ name }) => isName(name));
      const ranges = read.some((predicate) => isGeneric(generalAtom(predicate)));
      const near: Check[] = [];
      for (const check of this.checks) {
        if (ranges || read.some((own) => this.scopeOf(check).withoutEquality.reads(own))) near.push(check);
        await deadline.pause();
      }
      this.related.set(scope, near);
    }
    return this.related.get(scope)!;
  }

  /** Itself, unless `@top` must now range over a predicate that is new in the sources. */
  over(sources: Sources): Logic {
    if (this.theory.top === undefined) return this;
    const isNew = (predicate: Predicate): boolean =>
      !this.ranged.has(predicateKey(predicate)) && sources.owners(predicate).every((owner) => owner.bid(predicate, []));
    const fresh = sources.predicates().filter(isNew);
    return fresh.length ? new Logic(this.theory, [...this.ranged.values(), ...fresh]) : this;
  }
}

function inShortLists(rule: Rule): Rule[] {
  const { head, equalities } = rule;
  if (head.length <= MAX_LIST || equalities.length || rule.aggregation || variablesOf(head).length) return [rule];
  return Array.from({ length: Math.ceil(head.length / MAX_LIST) }, (_, part) => ({
    ...rule,
    head: head.slice(part * MAX_LIST, (part + 1) * MAX_LIST),
  }));
}

function topRule(top: Term, predicate: Predicate): Rule[] {
  const atom = generalAtom(predicate);
  if (predicate.name === top || !predicate.arity) return [];
  const terms = isGeneric(atom) ? [atom.terms[0]!] : atom.terms;
  const head = terms.map((term) => ({ predicate: top, terms: [term] }));
  return [{ kind: 'rule', label: '@top', head, equalities: [], body: bodyOf([atom]) }];
}
