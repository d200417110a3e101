import {
  inventedTerm,
  spellingOf,
  substituteBody,
  type Body,
  type Rule,
  type Term,
  type Variable,
} from '../../logic/index.js';
import { evaluate } from '../../query/index.js';
import { NO_KEYS, rowAt } from '../../store/index.js';
import type { Answerer } from '../answerer.js';
import { isGuaranteed } from '../merging.js';
import type { Violation, Violations } from '../reasoning.js';
import type { Scope } from '../scope.js';
import { TableReader } from '../tables/index.js';
import { violationOf, type Check } from './check.js';
import { violationKey } from './wording.js';

/** Whether the check's matches are best read from the chase, which can show the invented terms in them. */
function needsChase(scope: Scope): boolean {
  return scope.analysis.chase.ends ? scope.invents || scope.equates : !scope.mix;
}

/** Looks for violations in one state of the facts. */
export class ViolationSearch {
  private reason: string | undefined;

  constructor(private readonly answerer: Answerer) {}

  async find(checks: readonly Check[], most: number): Promise<Violations> {
    const found = new Map<string, Violation>();
    for (const check of checks) {
      if (found.size >= most) break;
      const scope = this.answerer.logic.scopeOf(check);
      if (check.statement.kind === 'rule' && scope.rules.every((rule) => rule === check.rule || this.isKey(rule)))
        continue;
      for await (const terms of needsChase(scope) ? this.flagged(check, scope) : this.asked(check, scope)) {
        const violation = violationOf(check, terms);
        if (found.set(violationKey(violation), violation).size >= most) break;
      }
    }
    return { violations: [...found.values()], complete: this.reason === undefined, reason: this.reason };
  }

  /** Whether the rule only says what a database enforces. */
  private isKey(rule: Rule): boolean {
    return !rule.head.length && isGuaranteed(rule, this.answerer.state);
  }

  private async *flagged({ flag }: Check, scope: Scope): AsyncIterable<Term[]> {
    const { request } = this.answerer;
    const { materialisation, moment, stopped } = await this.answerer.chase(scope, request);
    this.reason ??= stopped?.message;
    const predicate = { name: flag.predicate, arity: flag.terms.length };
    const reader = new TableReader(materialisation.encoding.layout(predicate, materialisation.tables), moment);
    for await (const { size, columns } of reader.enumerate({ predicate, bound: [], keys: NO_KEYS }, request.deadline))
      for (let row = 0; row < size; row++) yield rowAt(columns, row);
  }

  private async *asked({ body, flag }: Check, scope: Scope): AsyncIterable<Term[]> {
    let isBroken = false;
    for await (const terms of this.rows(flag.terms, body)) yield ((isBroken = true), terms);
    if (isBroken || !scope.invents || !(await this.first([], body))) return;
    // Every match holds an invented term, which no query shows. As many variables get a value as can have one.
    const values = new Map<Variable, Term>();
    for (const variable of flag.terms) {
      const [value] = (await this.first([variable], substituteBody(body, values))) ?? [];
      if (value) values.set(variable, value);
    }
    yield flag.terms.map((variable) => values.get(variable) ?? inventedTerm(spellingOf(variable)));
  }

  private async first(variables: readonly Variable[], body: Body): Promise<Term[] | undefined> {
    for await (const terms of this.rows(variables, body)) return terms;
    return undefined;
  }

  private async *rows(variables: readonly Variable[], body: Body): AsyncIterable<Term[]> {
    const { answerer } = this;
    const prepared = await answerer.prepare({ kind: 'match', variables, body }, 'AUTO', answerer.request);
    for await (const { size, columns } of evaluate(prepared.algebra, prepared.run))
      for (let row = 0; row < size; row++) yield rowAt(columns, row) as Term[];
    if (!prepared.complete) this.reason ??= prepared.warnings[0];
  }
}
