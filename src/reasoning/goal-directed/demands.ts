import {
  bodyOf,
  boundVariables,
  expressionVariables,
  isVariable,
  predicateKey,
  predicateOf,
  variableTerm,
  variablesOf,
  type Atom,
  type Body,
  type Predicate,
  type Rule,
  type Term,
  type Variable,
} from '../../logic/index.js';
import { generalAtom, sharedVariables, type Clause, type Encoding, type Work } from '../tables/index.js';
import { passBindings, type Access } from './binding-order.js';
import { isList, producersOf, type Producer, type Producers } from './producers.js';
import { tailCall } from './tail-recursion.js';

/** Where the transformed rules go. */
export interface Target extends Access {
  /** Whether each atom must come from one rule of the user's, for a proof. */
  readonly traced: boolean;
  clause(clause: Clause): void;
  /** For each row of `keys`, the stated atoms with those terms at the bound positions must be put in `into`. */
  lookUp(keys: Atom, stated: Predicate, bound: readonly number[], into: Predicate): void;
  /** Each row of `keys` for which the atoms have no match must be copied to `absent`. */
  refute(keys: Atom, atoms: readonly Atom[], absent: Atom): void;
}

/**
 * Magic sets (Beeri and Ramakrishnan, 1991), made as they are asked for. A demand is a relation of the keys for which a
 * predicate is wanted. Each rule runs only for those, and passes demands on to the atoms of its body.
 */
export class Demands {
  private readonly producers: Producers;
  /** The predicates that are wanted whole, so that no demand for a part of them is worth keeping. */
  private readonly whole: Set<string> = new Set();
  private readonly names: Map<string, Term> = new Map();
  private readonly waiting: (() => void)[] = [];
  private readonly listed: Set<Rule> = new Set();
  private auxiliaries: number = 0;

  constructor(
    rules: readonly Rule[],
    private readonly encoding: Encoding,
    private readonly target: Target,
  ) {
    this.producers = producersOf(rules, encoding);
  }

  /** The demand for the atom with the terms at these positions given. `flush` then makes the clauses that meet it. */
  open(atom: Atom, bound: readonly number[]): Atom {
    if (!bound.length) this.wantWhole(atom);
    return this.demand(atom, bound);
  }

  /** Adds a rule that runs unasked. */
  pursue(rule: Rule): void {
    const clause = this.encoding.clause(rule);
    this.guard(clause, clause.head, undefined);
  }

  /** Sends the clauses that are still due to the target. If it is cut short, the next call goes on. */
  *flush(meter: { fuel: number }): Work {
    for (let next; (next = this.waiting.pop());) {
      next();
      if (meter.fuel < 0) yield;
    }
  }

  private wantWhole(first: Atom): void {
    const pending = [first];
    for (const atom of pending) {
      if (this.whole.size === this.whole.add(predicateKey(atom)).size) continue;
      for (const rule of new Set(this.producers.get(predicateKey(atom))?.map((producer) => producer.rule))) {
        const [start] = passBindings(this.encoding.clause(rule).body, [], this.isDerived, this.target);
        if (start && !start.bound.length) pending.push(start.atom);
      }
    }
  }

  private readonly isDerived: (atom: Atom) => boolean = (atom) => this.producers.has(predicateKey(atom));

  private demand(atom: Atom, given: readonly number[]): Atom {
    const bound = this.whole.has(predicateKey(atom)) ? [] : given;
    const key = `${predicateKey(atom)} ${bound.join()}`;
    if (!this.names.has(key)) {
      const name = `*demand ${key}`;
      this.names.set(key, name);
      this.waiting.push(() => this.meet(name, predicateOf(atom), bound));
    }
    return { predicate: this.names.get(key)!, terms: termsAt(atom, bound) };
  }

  private meet(name: Term, predicate: Predicate, bound: readonly number[]): void {
    const { encoding, target } = this;
    const demanded = (atom: Atom): Atom => ({ predicate: name, terms: termsAt(atom, bound) });
    const producers = this.producers.get(predicateKey(predicate)) ?? [];
    const clauseOf = (rule: Rule): Clause => encoding.clause(rule, bound[0] === 1);
    const canFactor = !target.traced && bound.length > 0 && bound.length < predicate.arity;
    if (
      canFactor &&
      !producers.some(invents) &&
      producers.some(({ rule, atom }) => tailCall(atom, clauseOf(rule).body, bound))
    )
      return this.factor(demanded(generalAtom(predicate)), predicate, bound, producers, clauseOf);

    target.lookUp(demanded(generalAtom(predicate)), predicate, bound, predicate);
    for (const producer of producers) {
      const { rule, atom, piece } = producer;
      if (isList(rule)) {
        if (this.listed.size < this.listed.add(rule).size) this.waiting.push(() => target.clause(clauseOf(rule)));
        continue;
      }
      // An invented term is only known once its piece has been concluded, with this atom in it.
      if (!invents({ ...producer, atom: demanded(atom) }))
        this.waiting.push(() => this.guard(clauseOf(rule), piece, demanded(atom)));
    }
  }

  /**
   * Where recursion only passes its answers up, they go straight to the key that was asked, and not to each key on the
   * way (Naughton, Ramakrishnan, Sagiv and Ullman, 1989). On a chain that is n atoms in place of n².
   */
  private factor(
    demand: Atom,
    predicate: Predicate,
    bound: readonly number[],
    producers: readonly Producer[],
    clauseOf: (rule: Rule) => Clause,
  ): void {
    const { target } = this;
    const general = generalAtom(predicate);
    const asked = bound.map((position) => variableTerm(`#asked${position}`));
    const name = this.auxiliary('reached', []).predicate;
    const reached = (atom: Atom): Atom => ({ predicate: name, terms: [...asked, ...termsAt(atom, bound)] });
    const answer = (atom: Atom): Atom => ({
      predicate: atom.predicate,
      terms: atom.terms.map((term, position) => asked[bound.indexOf(position)] ?? term),
    });
    target.clause({ head: [reached(answer(general))], body: bodyOf([{ ...demand, terms: asked }]) });

    const [keys, stated] = [this.auxiliary('keys', demand.terms), this.auxiliary('stated', general.terms)];
    target.clause({ head: [keys], body: bodyOf([reached(general)]) });
    target.lookUp(keys, predicate, bound, predicateOf(stated));
    target.clause({ head: [answer(general)], body: bodyOf([reached(general), stated]) });
    for (const { rule, atom } of producers) {
      const { head, body, origin } = clauseOf(rule);
      if (isList(rule)) {
        // Listed facts join the stated ones.
        const listed = head.filter((own) => predicateKey(own) === predicateKey(atom));
        this.waiting.push(() => target.clause({ head: listed.map(({ terms }) => ({ ...stated, terms })), body }));
        continue;
      }

      const call = tailCall(atom, body, bound);
      const rest = { ...body, atoms: body.atoms.filter((other) => other !== call) };
      this.waiting.push(() =>
        this.guard({ head: [], body: rest, origin }, [call ? reached(call) : answer(atom)], reached(atom)),
      );
    }
  }

  /** The clause for `head`, run only where the guard holds, and the clauses that ask for its body's atoms. */
  private guard({ body, origin }: Clause, head: readonly Atom[], guard: Atom | undefined): void {
    const { target, isDerived } = this;
    const before: Atom[] = guard ? [guard] : [];
    for (const { atom, bound } of passBindings(body, variablesOf(before), isDerived, target)) {
      const demand = this.demand(atom, bound);
      target.clause({ head: [demand], body: prefixOf(body, before) });
      before.push(atom);
    }
    for (const atoms of body.negated) {
      const shared = sharedVariables(atoms, body);
      const [keys, absent] = [this.auxiliary('doubted', shared), this.auxiliary('absent', shared)];
      target.clause({ head: [keys], body: bodyOf([...before], body.conditions) });
      target.refute(keys, atoms, absent);
      before.push(absent);
    }
    target.clause({ head, body: bodyOf(before, body.conditions), origin });
  }

  private auxiliary(role: string, terms: readonly Term[]): Atom {
    return { predicate: `*${role} ${this.auxiliaries++}`, terms };
  }
}

function termsAt(atom: Atom, positions: readonly number[]): Term[] {
  return positions.map((position) => atom.terms[position]!);
}

function invents({ rule, atom }: Producer): boolean {
  const bound = boundVariables(rule.body);
  return atom.terms.some((term) => isVariable(term) && !bound.has(term));
}

/** The atoms, with those of the body's conditions that they let run. */
function prefixOf({ conditions }: Body, atoms: readonly Atom[]): Body {
  if (!conditions.length) return bodyOf([...atoms]);
  const bound: ReadonlySet<Variable> = boundVariables(bodyOf(atoms, conditions));
  const ready = conditions.filter((condition) => expressionVariables(condition).every((own) => bound.has(own)));
  return bodyOf([...atoms], ready);
}
