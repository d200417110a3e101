import {
  describePlace,
  isLiteral,
  isNumber,
  isText,
  isVariable,
  literalOf,
  predicateKey,
  predicateOf,
  type Predicate,
  type Term,
  type Theory,
} from '../logic/index.js';
import type { ReadTransaction } from './read-transaction.js';
import { allStated } from './stated.js';

export interface PredicatePosition {
  readonly predicate: Predicate;
  readonly position: number;
}

/** Two columns that a field or a rule joins. */
export interface ColumnJoin {
  readonly label: string;
  readonly left: PredicatePosition;
  readonly right: PredicatePosition;
}

export function joinsInRules({ rules, constraints }: Theory): ColumnJoin[] {
  return [...rules, ...constraints].flatMap(({ body, label, place }) => {
    const first = new Map<Term, PredicatePosition>();
    const name = label ? `The rule [${label}]` : place ? `The rule at ${describePlace(place)}` : 'A rule';
    return body.atoms.flatMap((atom) =>
      atom.terms.flatMap((term, position) => {
        const [left, right] = [first.get(term), { predicate: predicateOf(atom), position }];
        if (isVariable(term) && !left) first.set(term, right);
        return left ? [{ label: name, left, right }] : [];
      }),
    );
  });
}

/** A warning for each join whose columns hold no terms of a common kind, such as the text "1" and the number 1. */
export async function* mismatches(joins: readonly ColumnJoin[], transaction: ReadTransaction): AsyncIterable<string> {
  const known = new Map<string, Promise<Map<string, Term>[]>>();
  const kindsIn = async ({ predicate, position }: PredicatePosition, whole: boolean): Promise<Map<string, Term>> => {
    const key = `${whole} ${predicateKey(predicate)}`;
    if (!known.has(key)) known.set(key, readKinds(predicate, whole, transaction));
    return (await known.get(key)!)[position]!;
  };
  const clash = async ({ left, right }: ColumnJoin, whole: boolean): Promise<string[] | undefined> => {
    const [a, b] = [await kindsIn(left, whole), await kindsIn(right, whole)];
    if (!a.size || !b.size || [...a.keys()].some((kind) => b.has(kind))) return undefined;
    return [a, b].map((kinds) =>
      [...kinds].map(([kind, term]) => `${kind} such as ${term.slice(0, 60)}`).join(' and '),
    );
  };
  for (const join of joins) {
    // The first rows nearly always settle it; only a suspect pair is read to its end.
    const kinds = (await clash(join, false)) && (await clash(join, true));
    if (!kinds) continue;
    const [left, right] = [join.left, join.right].map(
      ({ predicate, position }, i) => `term ${position + 1} of ${predicateKey(predicate)} holds ${kinds[i]}`,
    );
    yield `${join.label} joins columns that can never match: ${left}, and ${right}. A view can cast one of them.`;
  }
}

/** For each position, an example of each kind of term. Nothing for a predicate that cannot be read whole as stated. */
async function readKinds(
  predicate: Predicate,
  whole: boolean,
  transaction: ReadTransaction,
): Promise<Map<string, Term>[]> {
  const kinds = Array.from({ length: predicate.arity }, () => new Map<string, Term>());
  const isListable = transaction.run.sources.owners(predicate).every((owner) => owner.bid(predicate, []));
  if (!isListable || transaction.roleContext.derived.has(predicateKey(predicate))) return kinds;
  for await (const { columns } of allStated(predicate, transaction)) {
    columns.forEach((column, position) => column.forEach((term) => kinds[position]!.set(kindName(term), term)));
    if (!whole) break;
  }
  return kinds;
}

function kindName(term: Term): string {
  if (!isLiteral(term)) return 'names';
  if (isNumber(term)) return 'numbers';
  if (isText(term)) return 'text';
  const { language, datatype } = literalOf(term);
  return language ? 'text with a language' : `values of <${datatype}>`;
}
