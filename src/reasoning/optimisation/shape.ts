import {
  atomText,
  isVariable,
  substituteBody,
  type Body,
  type Expression,
  type Match,
  type Term,
  type Variable,
} from '../../logic/index.js';
import type { Trusted } from './trusted.js';

/** No user's term holds a bare NUL, so these are constants that stand nowhere else. */
const placeholder = (index: number): Term => `"\0${index}"`;
const PLACEHOLDERS = /"\0\d+"/g;

/** A match without the constants that make no difference to optimising, so that lookups of other keys share a decision. */
export class Shape {
  readonly match: Match;
  readonly key: string;
  private readonly constants: Map<Term, Term> = new Map();

  constructor(match: Match, given: readonly Variable[], trusted: Trusted) {
    const written = withKnownValues(match.body);
    const hidden = new Map<Term, Term>();
    // Whether comparisons contradict a constraint depends on the very values.
    for (const term of trusted.hasBounds ? [] : termsOf(written)) {
      if (isVariable(term) || hidden.has(term) || trusted.constants.has(term)) continue;
      hidden.set(term, placeholder(hidden.size));
      this.constants.set(hidden.get(term)!, term);
    }
    const body = hidden.size > 0 ? substituteBody(written, hidden) : written;
    this.match = { ...match, body };
    this.key = [
      given.join(),
      match.variables.join(),
      body.atoms.map(atomText).join(),
      ...body.negated.map((atoms) => `not ${atoms.map(atomText).join()}`),
      JSON.stringify(body.conditions),
    ].join('\n');
  }

  fillBody(body: Body): Body {
    return substituteBody(body, this.constants);
  }

  fillText(text: string): string {
    return text.replace(PLACEHOLDERS, (found) => this.constants.get(found) ?? found);
  }
}

function termsOf({ atoms, negated, conditions }: Body): Term[] {
  const leaves = (expression: Expression): Term[] =>
    typeof expression === 'string' ? [expression] : expression.args.flatMap(leaves);
  return [...[...atoms, ...negated.flat()].flatMap((atom) => atom.terms), ...conditions.flatMap(leaves)];
}

/** Writes `V = constant` into the atoms, where dependencies can see it. The condition stays, and still binds V. */
function withKnownValues(body: Body): Body {
  const values = new Map<Term, Term>();
  for (const condition of body.conditions) {
    if (typeof condition === 'string' || condition.operator !== 'same') continue;
    const [a, b] = condition.args;
    if (typeof a !== 'string' || typeof b !== 'string' || isVariable(a) === isVariable(b)) continue;
    if (isVariable(a)) values.set(a, b);
    else values.set(b, a);
  }
  return values.size === 0 ? body : { ...body, atoms: substituteBody(body, values).atoms };
}
