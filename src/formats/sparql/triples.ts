import type * as Sparql from 'sparqljs';
import {
  TRIPLE,
  bodyOf,
  call,
  certainVariables,
  isVariable,
  makeAtom,
  variablesOf,
  type Algebra,
  type Atom,
  type Expression,
  type Path,
  type Term,
  type Variable,
} from '../../logic/index.js';
import { tooDeep } from '../text/input-limits.js';
import type { Context } from './context.js';
import { ONE_ROW, joined, matchOf } from './operands.js';

type Verb = Sparql.Triple['predicate'];

/** A part of a basic pattern that is more than an atom. */
interface Link {
  readonly ends: readonly Term[];
  /** Joins it to the rows so far. */
  follow(input: Algebra): Algebra;
}

/** Joins triples and property paths to the input. Blank nodes are shown too, since each way to match counts as a row. */
export function joinTriples(input: Algebra, pattern: Sparql.BgpPattern, context: Context): Algebra {
  const basic = new BasicPattern(context, pattern, 0);
  for (const { subject, predicate, object } of pattern.triples)
    basic.add(context.term(subject), predicate, context.term(object));
  return basic.joinTo(input);
}

class BasicPattern {
  private readonly atoms: Atom[] = [];
  private readonly links: Link[] = [];

  constructor(
    private readonly context: Context,
    private readonly node: object,
    private readonly depth: number,
  ) {
    if (depth > context.limits.maxNesting) throw tooDeep(context.limits.maxNesting, context.placeOf(node));
  }

  add(from: Term, verb: Verb, to: Term): this {
    const { context } = this;
    if (!('pathType' in verb)) {
      context.countAtoms(1, this.node);
      this.atoms.push(makeAtom(TRIPLE, [from, context.term(verb), to]));
      return this;
    }
    const items = verb.items as Verb[];
    const link = (follow: Link['follow']): this => (this.links.push({ ends: [from, to], follow }), this);
    switch (verb.pathType) {
      case '^':
        return this.add(to, items[0]!, from);
      case '/': {
        const stops = [from, ...items.slice(1).map(() => context.fresh()), to];
        items.forEach((item, i) => this.add(stops[i]!, item, stops[i + 1]!));
        return this;
      }
      case '|':
        return link((input) =>
          joined(input, { kind: 'union', inputs: items.map((item) => this.part(from, item, to)) }),
        );
      case '!':
        return link((input) => joined(input, this.anyBut(from, items, to)));
      default:
        return link((input) => this.repeated(input, from, verb, to));
    }
  }

  /** Starts from what is known, and then takes what that binds, so that each path is followed from a bound end if it has one. */
  joinTo(input: Algebra): Algebra {
    if (!this.links.length) return joined(input, matchOf(this.atoms));
    const matches = connected(this.atoms).map((atoms): Link => ({
      ends: atoms.flatMap(({ terms }) => terms),
      follow: (rows) => joined(rows, matchOf(atoms)),
    }));
    const pending = [...matches, ...this.links];
    let rows = input;
    while (pending.length) {
      const bound = certainVariables(rows);
      const tied = pending.findIndex(({ ends }) => ends.some((term) => bound.includes(term)));
      const next = tied >= 0 ? tied : pending.findIndex(({ ends }) => !ends.every(isVariable));
      rows = pending.splice(Math.max(0, next), 1)[0]!.follow(rows);
    }
    return rows;
  }

  private part(from: Term, verb: Verb, to: Term): Algebra {
    return new BasicPattern(this.context, this.node, this.depth + 1).add(from, verb, to).joinTo(ONE_ROW);
  }

  /** A negated property set. Its plain and its inverse members each stand for one direction. */
  private anyBut(from: Term, [set]: readonly Verb[], to: Term): Algebra {
    const isList = set !== undefined && 'pathType' in set && set.pathType === '|';
    const members = (isList ? set.items : Array.isArray(set) ? set : set ? [set] : []) as Verb[];
    const plain = members.filter((member) => !('pathType' in member));
    const inverse = members.flatMap((member) => ('pathType' in member ? (member.items as Verb[]) : []));
    const side = (subject: Term, excluded: readonly Verb[], object: Term): Algebra => {
      this.context.countAtoms(1, this.node);
      const property = this.context.fresh();
      const names = excluded.map((name) => this.context.term(name as Sparql.IriTerm));
      const input = matchOf([makeAtom(TRIPLE, [subject, property, object])]);
      return { kind: 'filter', input, condition: call('not', call('in', property, ...names)) };
    };
    if (!inverse.length) return side(from, plain, to);
    if (!plain.length) return side(to, inverse, from);
    return { kind: 'union', inputs: [side(from, plain, to), side(to, inverse, from)] };
  }

  private repeated(input: Algebra, start: Term, verb: Sparql.PropertyPath, end: Term): Algebra {
    const { context } = this;
    const link = [context.fresh(), context.fresh()] as const;
    const step = this.part(link[0], verb.items[0] as Verb, link[1]);
    const repeat = verb.pathType === '+' && mayBeEmpty(verb) ? '*' : (verb.pathType as Path['repeat']);
    const from = isVariable(start) ? start : context.fresh();
    const to = isVariable(end) && end !== start ? end : context.fresh();
    const fixed = new Map([from, to].map((variable, i) => [variable, i ? end : start]));
    for (const [variable, term] of fixed) if (isVariable(term)) fixed.delete(variable);
    const path = (rows: Algebra, how: Path['repeat']): Algebra => ({
      kind: 'path',
      input: rows,
      from,
      to,
      step,
      link,
      repeat: how,
    });

    let rows: Algebra;
    if (fixed.size)
      rows = path(joined(input, { kind: 'values', variables: [...fixed.keys()], rows: [[...fixed.values()]] }), repeat);
    else if (repeat === '+' || [from, to].some((variable) => holdsNodes(input, variable))) rows = path(input, repeat);
    else {
      const longer = repeat === '*' ? path(ONE_ROW, '+') : this.part(from, verb.items[0] as Verb, to);
      const inputs = [...this.eachNode(from, to), { kind: 'project', input: longer, variables: [from, to] } as const];
      rows = joined(input, { kind: 'distinct', input: { kind: 'union', inputs } });
    }
    return isVariable(end) && end === start ? { kind: 'filter', input: rows, condition: call('same', from, to) } : rows;
  }

  /** The paths of no steps between two variables: each subject and object of the graph, with itself. */
  private eachNode(from: Variable, to: Variable): Algebra[] {
    const [property, other] = [this.context.fresh(), this.context.fresh()];
    const conditions: Expression[] = [call('same', from, to)];
    return [
      [from, property, other],
      [other, property, from],
    ].map((terms) => ({
      kind: 'match',
      variables: [from, to],
      body: { ...bodyOf([makeAtom(TRIPLE, terms)]), conditions },
    }));
  }
}

function mayBeEmpty(verb: Verb): boolean {
  if (!('pathType' in verb) || verb.pathType === '!') return false;
  if (verb.pathType === '*' || verb.pathType === '?') return true;
  const items = verb.items as Verb[];
  return verb.pathType === '/' ? items.every(mayBeEmpty) : items.some(mayBeEmpty);
}

/** Whether every row binds the variable to a subject or object of the graph, which then needs no looking up. */
function holdsNodes(rows: Algebra, variable: Variable): boolean {
  switch (rows.kind) {
    case 'match':
      return (
        rows.variables.includes(variable) &&
        rows.body.atoms.some(({ terms }) => terms[0] === variable || terms.at(-1) === variable)
      );
    case 'join':
      return rows.inputs.some((input) => holdsNodes(input, variable));
    case 'union':
      return rows.inputs.every((input) => holdsNodes(input, variable));
    case 'path': {
      const isEnd = variable === rows.from || variable === rows.to;
      const ends = isEnd ? [rows.from, rows.to] : [variable];
      return ends.some((end) => holdsNodes(rows.input, end));
    }
    case 'filter':
    case 'extend':
    case 'optional':
    case 'exists':
      return holdsNodes(rows.input, variable);
    default:
      return false;
  }
}

/** The atoms in groups that share no variable. */
function connected(atoms: readonly Atom[]): Atom[][] {
  let groups: Atom[][] = [];
  for (const atom of atoms) {
    const touches = (group: readonly Atom[]): boolean => variablesOf(group).some((v) => atom.terms.includes(v));
    groups = [...groups.filter((group) => !touches(group)), [...groups.filter(touches).flat(), atom]];
  }
  return groups;
}
