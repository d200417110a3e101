import type { Sources } from '../federation/index.js';
import {
  allAtoms,
  existentials,
  isName,
  predicateKey,
  predicateOf,
  type Atom,
  type Predicate,
  type Rule,
} from '../logic/index.js';
import { isGeneric, tripleOf } from '../logic/unification.js';
import type { Reader } from '../store/index.js';
import {
  PredicateIndex,
  onePerPredicate,
  partOf,
  splitRules,
  witnessesFor,
  type Analysis,
  type Split,
} from './analysis/index.js';
import { isAggregate } from './aggregation.js';
import { includesPredicate } from './inputs.js';
import type { Program } from './program.js';
import { generalAtom, type Encoding } from './tables/index.js';

/** A split, with its lower part as a scope. */
export interface Mix extends Split {
  readonly below: Scope;
}

/** The rules that bear on some atoms, and what follows from that for every strategy. */
export class Scope {
  readonly analysis: Analysis;
  readonly encoding: Encoding;
  readonly equates: boolean;
  readonly invents: boolean;
  readonly aggregates: boolean;
  /** The predicates that a query must read from the rules' results, by key. It reads the others from the stores. */
  readonly served: ReadonlyMap<string, Predicate>;
  /** The stated predicates that the results depend on. `triple/3` and `rdf:type/2` stand for all that they range over. */
  readonly inputs: readonly Predicate[];
  private readonly inputsByKey: ReadonlyMap<string, Predicate>;
  private plain: Scope | undefined;
  private upper: Scope | undefined;
  private chased: Scope | undefined;
  private mixed: { readonly mix: Mix | undefined } | undefined;

  constructor(
    readonly program: Program,
    readonly rules: readonly Rule[],
    readonly atoms: readonly Atom[],
    /** For components that may not end, those whose rules run along with them. Both go by their index. */
    readonly helpers: ReadonlyMap<number, readonly number[]> = new Map(),
  ) {
    const heads = onePerPredicate(rules.flatMap((rule) => rule.head));
    const bodies = onePerPredicate(rules.flatMap((rule) => allAtoms(rule.body)));
    const asksGeneric = atoms.some(isGeneric);
    this.analysis = partOf(program.analysis, rules);
    this.equates = rules.some((rule) => rule.equalities.length > 0);
    this.invents = rules.some((rule) => existentials(rule).length > 0);
    this.aggregates = rules.some((rule) => rule.aggregation);
    this.encoding = program.encoding([...heads, ...bodies].some(isGeneric) || (this.equates && asksGeneric));

    const concluded = new PredicateIndex<true>();
    for (const atom of heads) concluded.add(atom, true);
    const affected = atoms.filter((atom) => this.equates || [...concluded.near(atom)].length > 0);
    const served =
      asksGeneric && !this.encoding.asTriples
        ? [...affected.filter((atom) => !isGeneric(atom)), ...heads.filter(tripleOf)]
        : affected;
    this.served = byKey(served);
    // A rule that can conclude any predicate needs no stated atoms for that.
    const read = [...heads.filter((atom) => !isGeneric(atom)), ...bodies, ...served];
    const isStated = ({ predicate }: Atom): boolean =>
      isName(predicate) || (isAggregate(predicate) && !this.aggregates);
    this.inputsByKey = byKey(read.filter(isStated));
    this.inputs = [...this.inputsByKey.values()];
  }

  /** Whether the results depend on the stated atoms of the predicate. */
  reads(predicate: Predicate): boolean {
    return includesPredicate(this.inputsByKey, predicate);
  }

  get withoutEquality(): Scope {
    return this.equates ? (this.plain ??= this.program.withoutEquality.scopeOf(this.atoms)) : this;
  }

  get aboveAggregates(): Scope {
    return this.aggregates ? (this.upper ??= this.program.aboveAggregates.scopeOf(this.atoms)) : this;
  }

  /** Itself, with the plain rules that may let its chase end. */
  get forChase(): Scope {
    if (this.analysis.chase.ends || this.helpers.size) return this;
    return (this.chased ??= this.withHelpers());
  }

  private withHelpers(): Scope {
    const { program, atoms } = this;
    const witnesses = witnessesFor(program.analysis, this.rules);
    if (!witnesses.size) return this;
    const wanted = new Set([...this.rules, ...[...witnesses.values()].flat().flatMap(({ rules }) => rules)]);
    const components = program.analysis.components.filter(({ rules }) => wanted.has(rules[0]!));
    const indexes = new Map(components.map((component, index) => [component, index]));
    const helpers = [...witnesses].map(
      ([endless, own]) => [indexes.get(endless)!, own.map((one) => indexes.get(one)!)] as const,
    );
    return new Scope(
      program,
      program.rules.filter((rule) => wanted.has(rule)),
      atoms,
      new Map(helpers),
    );
  }

  /** Undefined if no mix of the chase and rewriting is sure to end. */
  get mix(): Mix | undefined {
    if (!this.mixed) {
      const split = splitRules(this.analysis);
      const read = [...this.atoms, ...(split?.rewritten.flatMap((rule) => rule.body.atoms) ?? [])];
      this.mixed = { mix: split && { ...split, below: new Scope(this.program, split.chased, read) } };
    }
    return this.mixed.mix;
  }

  /** The sources with readers of the rules' results in place of the owners of each served predicate. */
  serve(stated: Sources, open: (predicate: Predicate) => readonly Reader[]): Sources {
    const { served } = this;
    const readers = new Map<string, readonly Reader[]>();
    return {
      owners(predicate: Predicate): readonly Reader[] {
        const key = predicateKey(predicate);
        if (!served.has(key)) return stated.owners(predicate);
        if (!readers.has(key)) readers.set(key, open(predicate));
        return readers.get(key)!;
      },
      predicates(): readonly Predicate[] {
        const own = [...served.values()];
        // The reader of a generic predicate already holds all that it ranges over.
        if (own.some((predicate) => isGeneric(generalAtom(predicate)))) return [];
        return [...own, ...stated.predicates().filter((predicate) => !served.has(predicateKey(predicate)))];
      },
    };
  }
}

function byKey(atoms: readonly Atom[]): Map<string, Predicate> {
  const predicates = new Map<string, Predicate>();
  for (const atom of atoms) predicates.set(predicateKey(atom), predicateOf(atom));
  return predicates;
}
