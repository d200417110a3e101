import { LRUCache } from 'lru-cache';
import { predicateKey, type Atom, type Rule } from '../logic/index.js';
import { analyse, relevantRules, type Analysis } from './analysis/index.js';
import { Scope } from './scope.js';
import { Encoding } from './tables/index.js';

const CACHED_SCOPES = 500;

/** A set of rules, analysed once, from which each query takes the part that bears on it. */
export class Program {
  readonly analysis: Analysis;
  private readonly scopes: LRUCache<string, Scope> = new LRUCache({ max: CACHED_SCOPES });
  private readonly encodings: Map<boolean, Encoding> = new Map();
  private plain: Program | undefined;
  private upper: Program | undefined;

  constructor(readonly rules: readonly Rule[]) {
    this.analysis = analyse(rules);
  }

  scopeOf(atoms: readonly Atom[]): Scope {
    const key = [...new Set(atoms.map(predicateKey))].sort().join('\n');
    let scope = this.scopes.get(key);
    if (!scope) this.scopes.set(key, (scope = new Scope(this, relevantRules(this.rules, atoms), atoms)));
    return scope;
  }

  encoding(asTriples: boolean): Encoding {
    if (!this.encodings.has(asTriples)) this.encodings.set(asTriples, new Encoding(this.rules, asTriples));
    return this.encodings.get(asTriples)!;
  }

  /** It has the same consequences where the groups of each aggregate are read like stated atoms. */
  get aboveAggregates(): Program {
    return (this.upper ??= new Program(this.rules.filter((rule) => !rule.aggregation)));
  }

  /** It has the same consequences on facts where the equality rules merge nothing. */
  get withoutEquality(): Program {
    return (this.plain ??= new Program(
      this.rules.flatMap((rule) =>
        !rule.equalities.length ? [rule] : rule.head.length ? [{ ...rule, equalities: [] }] : [],
      ),
    ));
  }
}
