import type { Sources } from '../federation/index.js';
import {
  atomsOf,
  bodyOf,
  predicateKey,
  predicateOf,
  type Algebra,
  type Predicate,
  type Rule,
  type Term,
  type Theory,
} from '../logic/index.js';
import { isGeneric } from '../logic/unification.js';
import { checksOf, type Check } from './constraints/check.js';
import { Program } from './program.js';
import type { Scope } from './scope.js';
import { generalAtom } from './tables/index.js';

/** A theory as one program: its rules, a rule for each check, and those that `@top` stands for. */
export class Logic {
  readonly program: Program;
  readonly checks: readonly Check[];
  private readonly scopes: WeakMap<Algebra | Check, Scope> = new WeakMap();
  /** The predicates whose terms are in `@top`, by key. */
  private readonly ranged: Map<string, Predicate> = new Map();

  constructor(
    private readonly theory: Theory,
    stored: readonly Predicate[] = [],
  ) {
    const { top, rules } = theory;
    const concluded = top === undefined ? [] : rules.flatMap((rule) => rule.head.map(predicateOf));
    for (const predicate of [...stored, ...concluded]) this.ranged.set(predicateKey(predicate), predicate);
    const topRules = [...this.ranged.values()].flatMap((predicate) => topRule(top!, predicate));
    this.checks = checksOf(theory);
    this.program = new Program([...rules, ...topRules, ...this.checks.map((check) => check.rule)]);
  }

  scopeOf(asked: Algebra | Check): Scope {
    let scope = this.scopes.get(asked);
    if (!scope) this.scopes.set(asked, (scope = this.program.scopeOf('flag' in asked ? [asked.flag] : atomsOf(asked))));
    return scope;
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

function topRule(top: Term, predicate: Predicate): Rule[] {
  const atom = generalAtom(predicate);
  if (predicate.name === top || !predicate.arity) return [];
  const terms = isGeneric(atom) ? [atom.terms[0]!] : atom.terms;
  const head = terms.map((term) => ({ predicate: top, terms: [term] }));
  return [{ kind: 'rule', label: '@top', head, equalities: [], body: bodyOf([atom]) }];
}
