import { boundVariables, type Atom, type Body, type Rule, type Term, type Variable } from '../../logic/index.js';
import { leavesOf } from './conditions.js';
import { HeadPiece, piecesOf } from './head-piece.js';
import type { OnMatch } from './join.js';
import type { Work } from './meter.js';
import { Registers } from './registers.js';
import { Search } from './search.js';
import type { Cause, Tables } from './tables.js';

/** A rule as the tables run it. */
export interface Clause extends Pick<Rule, 'head' | 'body'> {
  readonly equalities?: Rule['equalities'];
  /** For proofs: the user's rule, and the atoms of `body` that stand for those of its body. */
  readonly origin?: { readonly rule: Rule; readonly premises: readonly Atom[] } | undefined;
}

/** A rule that remembers which rows it has seen, and so finds each match once: semi-naive evaluation. */
export class CompiledRule {
  readonly body: Body;
  readonly registers: Registers;
  readonly pieces: readonly HeadPiece[];
  readonly invents: boolean;
  /** The variables of the body that the head uses. */
  readonly needed: readonly Variable[];
  private readonly equalities: readonly (readonly number[])[];
  private readonly search: Search;
  /** For each atom of the body, how many rows of its relation the rule has seen. */
  private seen: number[] | undefined;
  private revision: number;
  /** The piece at which the fuel ran out. */
  private unfinished: number = 0;
  /** Whether different matches conclude different atoms, all of one predicate. */
  private readonly isOneToOne: boolean;

  constructor(
    private readonly clause: Clause,
    private readonly tables: Tables,
  ) {
    const { head, body, equalities = [] } = clause;
    const bound = boundVariables(body);
    const terms: Term[] = [];
    for (const atoms of [body.atoms, ...body.negated, head]) for (const atom of atoms) terms.push(...atom.terms);
    for (const condition of body.conditions) for (const leaf of leavesOf(condition)) terms.push(leaf);
    for (const pair of equalities) terms.push(...pair);
    this.body = body;
    this.registers = new Registers(tables, terms);
    this.pieces = piecesOf(head, bound).map((atoms) => new HeadPiece(atoms, bound, this.registers));
    this.invents = this.pieces.some((piece) => piece.existentials.length > 0);
    this.equalities = equalities.map((pair) => this.registers.slotsOf(pair));
    const isConcluded = (variable: Variable): boolean =>
      this.pieces.some(({ frontier }) => frontier.includes(variable)) ||
      equalities.some((pair) => pair.includes(variable));
    this.needed = [...bound].filter(isConcluded);
    this.search = new Search(this.registers, body, [], this.needed);
    this.revision = tables.equality.revision;
    this.isOneToOne = head.length === 1 && !equalities.length && !this.invents && this.needed.length === bound.size;
  }

  /** Puts in, for each constant, the term that now stands for it. */
  followMerges(): void {
    if (this.revision === this.tables.equality.revision) return;
    this.revision = this.tables.equality.revision;
    if (!this.registers.isStale) return;
    this.registers.followMerges();
    this.seen = undefined;
  }

  /** Whether there may be a match that it has not seen. */
  isPending(): boolean {
    this.followMerges();
    const { seen } = this;
    if (!seen) return true;
    const { goals } = this.search;
    for (let i = 0; i < goals.length; i++) if (goals[i]!.relation.size > seen[i]!) return true;
    return false;
  }

  /** Concludes the head for each new match. If it is cut short, the next call does the same work again. */
  *apply(): Work {
    const { seen } = this;
    const { goals } = this.search;
    const sizes = goals.map((goal) => goal.relation.size);
    if (sizes.includes(0)) return void (this.seen = sizes);
    const first = this.pieces[0];
    // An application that was cut short leaves it set.
    if (first) first.concludesNewAtoms = false;
    const target = first?.patterns[0]!.relation;
    if (this.isOneToOne && !target!.size && !seen) {
      // As where a rule only renames a predicate. No index of the target is needed then.
      if (goals.length === 1 && !this.registers.constants.length) target!.reserve(sizes[0]!);
      first!.concludesNewAtoms = true;
    } else if (target && target.size > 0) yield* target.prepare();
    yield* this.conclusions(sizes);
    if (first) first.concludesNewAtoms = false;
    this.seen = sizes;
  }

  private *conclusions(sizes: readonly number[]): Work {
    const { search, seen } = this;
    const { goals } = search;
    for (let delta = 0; delta < (seen ? goals.length : 1); delta++) {
      let possible = true;
      for (let i = 0; i < goals.length; i++) {
        const goal = goals[i]!;
        goal.from = i === delta && seen ? seen[i]! : 0;
        goal.to = i < delta ? seen![i]! : sizes[i]!;
        possible &&= goal.from < goal.to;
      }
      if (possible) for (const join = search.join().start(); !join.run(this.conclude);) yield;
    }
  }

  /** For the match that the registers hold. */
  readonly conclude: OnMatch = (isResumed) => {
    const cause = this.tables.traced ? this.cause() : undefined;
    const { pieces, equalities } = this;
    for (let i = isResumed ? this.unfinished : 0; i < pieces.length; i++, isResumed = false) {
      if (pieces[i]!.conclude(cause, isResumed)) continue;
      this.unfinished = i;
      return false;
    }
    const { values } = this.registers;
    for (let i = 0; i < equalities.length; i++) {
      const one = values[equalities[i]![0]!]!;
      const other = values[equalities[i]![1]!]!;
      if (one !== other) this.tables.equality.merge(one, other, cause);
    }
    return true;
  };

  /** Retracts what the match that the registers hold may have concluded. */
  readonly retract: () => void = () => {
    for (const piece of this.pieces) piece.retract();
    const { values } = this.registers;
    for (const [one, other] of this.equalities)
      if (values[one!] === values[other!]) this.tables.equality.overdelete(values[one!]!);
  };

  private cause(): Cause | undefined {
    const { origin } = this.clause;
    const premises = origin?.premises.map((atom) => {
      const { relation, slots } = this.registers.pattern(atom);
      return this.tables.derivationOf(relation, relation.find(this.registers.values, slots));
    });
    return origin && premises && { rule: origin.rule, premises };
  }
}
