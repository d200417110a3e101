import {
  isVariable,
  substituteBody,
  type Body,
  type Expression,
  type Match,
  type Term,
  type Variable,
} from '../../logic/index.js';
import type { IntegrityConstraints } from './integrity-constraints.js';

/** No user's term holds a bare NUL, so these are constants that stand nowhere else. */
const placeholder = (index: number): Term => `"\0${index}"`;
const PLACEHOLDERS = /"\0(\d+)"/g;

/** A match without the constants that make no difference to optimising, so that lookups of other keys share a decision. */
export class Shape {
  readonly key: string;
  private readonly body: Body;
  /** The constant at each index stands behind the placeholder of that number. */
  private readonly constants: Term[] = [];

  constructor(
    private readonly written: Match,
    given: readonly Variable[],
    integrity: IntegrityConstraints,
  ) {
    const { atoms, negated, conditions } = (this.body = withKnownValues(written.body));
    const numbers = new Map<Term, number>();
    // Every new query pays for this key, so it is spelled without building the match that it stands for.
    const spell = (part: Expression): string => {
      if (typeof part !== 'string') return `${part.operator}(${part.args.map(spell).join()})`;
      // Whether comparisons contradict a constraint depends on the very values.
      if (isVariable(part) || integrity.hasBounds || integrity.constants.has(part)) return part;
      if (!numbers.has(part)) numbers.set(part, this.constants.push(part) - 1);
      return placeholder(numbers.get(part)!);
    };
    let key = `${given.join()} ${written.variables.join()}`;
    for (const [i, group] of [atoms, ...negated].entries()) {
      if (i > 0) key += ' not';
      for (const { predicate, terms } of group) key += ` ${predicate}(${terms.map(spell).join()})`;
    }
    for (const condition of conditions) key += ` if ${spell(condition)}`;
    this.key = key;
  }

  get match(): Match {
    const hidden = new Map(this.constants.map((term, index) => [term, placeholder(index)]));
    return { ...this.written, body: substituteBody(this.body, hidden) };
  }

  fillBody(body: Body): Body {
    return substituteBody(body, new Map(this.constants.map((term, index) => [placeholder(index), term])));
  }

  fillText(text: string): string {
    return text.replace(PLACEHOLDERS, (found, index: string) => this.constants[Number(index)] ?? found);
  }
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
