import {
  compareValues,
  expressionText,
  isInvented,
  isNumber,
  isText,
  isVariable,
  lexicalOf,
  numberTerm,
  textTerm,
  type Expression,
  type Operator,
  type Term,
} from '../../logic/index.js';

const COMPARISONS: readonly Operator[] = ['same', 'different', '<', '<=', '>', '>='];

/** `low < high`, or `low <= high`. */
interface Ordering {
  readonly low: Term;
  readonly high: Term;
  readonly strict: boolean;
}

/**
 * Whether a condition is true whenever the assumed ones are, false whenever they are, or undefined if that is not known.
 * `isRigid` tells the constants that no equality rule can merge with another.
 */
export function judge(
  condition: Expression,
  assumed: readonly Expression[],
  isRigid: (term: Term) => boolean,
): boolean | undefined {
  const isAssumed = (other: Expression): boolean =>
    assumed.some((one) => expressionText(one) === expressionText(other));
  const [operator, a, b] = partsOf(condition) ?? [];
  if (a === undefined || b === undefined) return isAssumed(condition) || undefined;
  if (operator === 'same') return a === b || (isRigid(a) && isRigid(b) ? false : undefined);
  // No comparison is true of an invented term, as nobody knows its value.
  if (isInvented(a) || isInvented(b)) return false;
  const known = assumed.flatMap((one) => orderingOf(one) ?? []);
  const follows = (low: Term, high: Term, strict: boolean): boolean => isChained({ low, high, strict }, known, isRigid);
  if (operator === 'different') {
    if (a === b || (isRigid(a) && isRigid(b))) return a !== b;
    const isStated = isAssumed(condition) || isAssumed({ operator, args: [b, a] });
    return isStated || follows(a, b, true) || follows(b, a, true) || undefined;
  }
  const { low, high, strict } = orderingOf(condition)!;
  if (follows(high, low, !strict)) return false;
  return follows(low, high, strict) || (isRigid(a) && isRigid(b) ? false : undefined);
}

/** Values at, between and around the constants that the conditions compare with. */
export function sampleValues(conditions: readonly Expression[]): Term[] {
  const constants = conditions.flatMap((one) => partsOf(one)?.slice(1) ?? []).filter((term) => !isVariable(term));
  const numbers = [0, ...constants.filter(isNumber).map(Number)].filter(Number.isFinite).sort((a, b) => a - b);
  const around = numbers.flatMap((value, index) => [
    value - 1,
    value,
    value + 1,
    value / 2 + (numbers[index + 1] ?? value) / 2,
  ]);
  const texts = constants.filter(isText).flatMap((text) => [textTerm(''), textTerm(`${lexicalOf(text)} `)]);
  return [...new Set([...constants, ...around.map(numberTerm), ...texts])];
}

/** The operator and the two terms of a condition that has no nested expression. */
export function partsOf(condition: Expression): readonly [Operator, Term, Term] | undefined {
  if (typeof condition === 'string' || condition.args.length !== 2) return undefined;
  const [a, b] = condition.args;
  const isComparison = COMPARISONS.includes(condition.operator);
  return isComparison && typeof a === 'string' && typeof b === 'string' ? [condition.operator, a, b] : undefined;
}

function orderingOf(condition: Expression): Ordering | undefined {
  const parts = partsOf(condition);
  if (!parts || !/^[<>]/.test(parts[0])) return undefined;
  const [operator, a, b] = parts;
  return { low: operator[0] === '<' ? a : b, high: operator[0] === '<' ? b : a, strict: operator.length === 1 };
}

/** Whether known orderings and the order of constants lead from the goal's low end to its high end. */
function isChained(goal: Ordering, known: readonly Ordering[], isRigid: (term: Term) => boolean): boolean {
  const constants = [goal.high, ...known.map(({ low }) => low)].filter(isRigid);
  const stepsFrom = (low: Term): Ordering[] => [
    ...known.filter((ordering) => ordering.low === low),
    ...(isRigid(low) ? constants : []).flatMap((high) => {
      const order = compareValues(low, high);
      return order !== undefined && order <= 0 ? [{ low, high, strict: order < 0 }] : [];
    }),
  ];
  const reached = new Map<Term, boolean>();
  const waiting = stepsFrom(goal.low);
  for (const { high, strict } of waiting) {
    if (reached.get(high) || reached.get(high) === strict) continue;
    reached.set(high, strict);
    waiting.push(...stepsFrom(high).map((step) => ({ ...step, strict: strict || step.strict })));
  }
  return goal.strict ? reached.get(goal.high) === true : reached.has(goal.high);
}
