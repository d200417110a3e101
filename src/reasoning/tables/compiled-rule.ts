import { boundVariables, type Atom, type Body, type Rule, type Term, type Variable } from '../../logic/index.js';
import { leavesOf } from './conditions.js';
import { HeadPiece, piecesOf } from './head-piece.js';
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
  private merges: number;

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
    this.merges = tables.equality.merges;
  }

  /** Whether there may be a match that it has not seen. */
  isPending(): boolean {
    if (this.merges !== this.tables.equality.merges) {
      this.merges = this.tables.equality.merges;
      if (this.registers.followMerges()) this.seen = undefined;
    }
    const { seen } = this;
    if (!seen) return true;
    const { goals } = this.search;
    for (let i = 0; i < goals.length; i++) if (goals[i]!.relation.size > seen[i]!) return true;
    return false;
  }

  /** Concludes the head for each new match. If it is cut short, the next call does the same work again. */
  *apply(): Work {
    const { search, seen } = this;
    const { goals } = search;
    const sizes = goals.map((goal) => goal.relation.size);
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
    this.seen = sizes;
  }

  /** For the match that the registers hold. */
  readonly conclude: () => void = () => {
    const cause = this.tables.traced ? this.cause() : undefined;
    const { pieces, equalities } = this;
    for (let i = 0; i < pieces.length; i++) pieces[i]!.conclude(cause);
    const { values } = this.registers;
    for (let i = 0; i < equalities.length; i++) {
      const one = values[equalities[i]![0]!]!;
      const other = values[equalities[i]![1]!]!;
      if (one !== other) this.tables.equality.merge(one, other, cause);
    }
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
