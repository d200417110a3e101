import fc from 'fast-check';

export interface Atom {
  name: string;
  terms: string[];
}

export interface Query {
  answer: string[];
  atoms: Atom[];
  negated: Atom[];
  comparisons: [string, '!=' | '=' | '<' | '>=', string][];
}

/** Each predicate's arity. */
export const PREDICATES = { u: 1, v: 1, p: 2, q: 2, r: 2, t: 3 };

/** Few terms, so that joins match, and three that look alike. */
const constant = fc.constantFrom('x', '<http://example.org/y>', '1', '2', '"1"', '<1>');
const variable = fc.constantFrom('A', 'B', 'C', 'D');
const isVariable = (term: string) => /^[A-Z]/.test(term);

function atomOf(term: fc.Arbitrary<string>): fc.Arbitrary<Atom> {
  return fc
    .tuple(fc.constantFrom(...Object.entries(PREDICATES)), fc.tuple(term, term, term))
    .map(([[name, arity], terms]) => ({ name, terms: terms.slice(0, arity) }));
}

const pattern = atomOf(fc.oneof({ arbitrary: variable, weight: 7 }, constant));

export const facts = fc.array(atomOf(constant), { minLength: 30, maxLength: 120, size: 'max' });

export const queries: fc.Arbitrary<Query> = fc
  .record({
    answer: fc.subarray(['A', 'B', 'C', 'D']),
    atoms: fc.array(pattern, { minLength: 1, maxLength: 5 }),
    negated: fc.oneof(fc.constant([] as Atom[]), fc.array(pattern, { maxLength: 1 })),
    comparisons: fc.array(
      fc.oneof(
        fc.tuple(variable, fc.constantFrom('!=' as const, '=' as const), fc.oneof(variable, constant)),
        fc.tuple(variable, fc.constantFrom('<' as const, '>=' as const), fc.constant('2')),
      ),
      { maxLength: 1 },
    ),
  })
  .map(({ answer, atoms, negated, comparisons }) => {
    const isBound = (term: string) => !isVariable(term) || atoms.some(({ terms }) => terms.includes(term));
    return {
      atoms,
      answer: answer.filter(isBound),
      negated: negated.filter(({ terms }) => terms.every(isBound)),
      comparisons: comparisons.filter(([left, , right]) => isBound(left) && isBound(right)),
    };
  });

export function atomText({ name, terms }: Atom) {
  return `${name}(${terms.join(', ')})`;
}

export function queryText({ answer, atoms, negated, comparisons }: Query, write = atomText) {
  const parts = [
    ...atoms.map(write),
    ...negated.map((atom) => `not ${write(atom)}`),
    ...comparisons.map((c) => c.join(' ')),
  ];
  return `?(${answer.join(', ')}) :- ${parts.join(', ')}.`;
}

/** Nested loops over all the facts. */
export function referenceAnswers({ answer, atoms, negated, comparisons }: Query, stated: readonly Atom[]): string[][] {
  type Binding = Record<string, string>;
  const distinct = [...new Map(stated.map((fact) => [atomText(fact), fact])).values()];
  const extend = (binding: Binding, { name, terms }: Atom) =>
    distinct.flatMap((fact) => {
      const next = { ...binding };
      const fits = (term: string, i: number) =>
        (isVariable(term) ? (next[term] ??= fact.terms[i]!) : term) === fact.terms[i];
      return fact.name === name && terms.every(fits) ? [next] : [];
    });
  const passes = (binding: Binding, [left, operator, right]: Query['comparisons'][number]) => {
    const [a, b] = [binding[left]!, binding[right] ?? right];
    if (operator === '=' || operator === '!=') return (a === b) === (operator === '=');
    return /^\d/.test(a) && Number(a) < Number(b) === (operator === '<');
  };
  const rows = atoms
    .reduce((bindings, atom) => bindings.flatMap((binding) => extend(binding, atom)), [{}] as Binding[])
    .filter((binding) => negated.every((atom) => !extend(binding, atom).length))
    .filter((binding) => comparisons.every((comparison) => passes(binding, comparison)))
    .map((binding) => answer.map((name) => binding[name]!));
  return [...new Map(rows.map((row) => [row.join(' '), row])).values()];
}
