import {
  certainVariables,
  compareSortKeys,
  idSortKey,
  isVariable,
  predicateOf,
  type Algebra,
  type Atom,
  type Call,
  type Expression,
  type Match,
  type Order,
  type Term,
  type Variable,
} from '../../logic/index.js';
import type { Run } from '../run.js';
import { originOf, type CandidateSource, type Candidates } from './candidates.js';
import { firstWhere, type Entry, type IndexOrder, type OrderedIndex } from './ordered-index.js';
import { sortPausing } from './sort.js';
import { keyOf } from './top-k.js';

/** By the index of a field: the members of a class that have no value for it, as of which revisions. */
const VALUELESS: WeakMap<OrderedIndex, { members: OrderedIndex; revisions: string; subjects: Term[] }> = new WeakMap();

/** The ordered index of the managed predicate behind the first sort key. */
export async function indexCandidates(order: Order, run: Run): Promise<CandidateSource | undefined> {
  const {
    keys: [key, second],
    after,
    input,
  } = order;
  const { indexes } = run;
  const variable = key?.expression;
  const origin = typeof variable === 'string' && indexes ? originOf(input, variable) : undefined;
  if (!origin) return undefined;
  const field = 'field' in origin ? origin.field : undefined;
  const atom = field
    ? fieldAtom(field.source, variable as Variable, (origin as { subject: Variable }).subject)
    : atomWith(origin as Parameters<typeof atomWith>[0], variable as Variable);
  if (!atom) return undefined;
  const position = atom.terms.indexOf(variable as Variable);
  const subject = atom.terms[1 - position] ?? atom.terms[position]!;
  const certain = certainVariables(input);
  if (field && !certain.includes(subject)) return undefined;
  const sorting: IndexOrder = key!.asId ? 'id' : field?.dropsLanguage ? 'untagged' : 'term';
  const index = await indexes!.of(predicateOf(atom), position, sorting, run);
  if (!index) return undefined;
  // An atom that fails the field's conditions gives no value, so its subject is valueless though the index has it.
  const members = field && isPassedByAll(field.source as Match, index) ? classAtom(input, subject) : undefined;
  // Those without a value come first in an ascending order, and else only if the index runs out.
  const startsValueless = !!field && (key!.descending ? after?.[0] === null : !after?.[0]);
  const coversTies = second?.expression === subject && !!second.asId && !second.descending;
  const [fromValue, fromSubject] = [after?.[0], coversTies ? after?.[1] : undefined];
  const [shown, side] =
    field || (certain.includes(subject) && subject !== variable) ? [subject, 1] : [variable as Variable, 0];

  const valueless = async (count: number): Promise<(readonly [null, Term])[] | undefined> => {
    const all = members && (await withoutValue(members, index, run));
    const from = fromValue === null && fromSubject ? idSortKey(fromSubject) : undefined;
    const start = all && from ? firstWhere(all, (one) => compareSortKeys(idSortKey(one), from) >= 0) : 0;
    return all?.slice(start, start + count).map((one) => [null, one] as const);
  };
  return {
    name: `the ordered index on ${atom.predicate}`,
    total: index.size,
    isWhole: false,
    async read(count: number): Promise<Candidates | undefined> {
      const entries: (Entry | readonly [null, Term])[] | undefined = startsValueless ? await valueless(count) : [];
      if (!entries || !indexes!.isCurrent(predicateOf(atom))) return undefined;
      const from = fromValue ? { value: fromValue, subject: fromSubject } : undefined;
      const all = entries.concat(
        startsValueless && key!.descending ? [] : index.first(count - entries.length, key!.descending, from),
      );
      const rest =
        field && key!.descending && !startsValueless && all.length < count ? await valueless(count - all.length) : [];
      if (!rest || !indexes!.isCurrent(predicateOf(atom))) return undefined;
      const found = all.concat(rest);
      const last = found.length < count ? undefined : found.at(-1);
      return {
        rows: { size: found.length, variables: [shown], columns: [found.map((entry) => entry[side]!)] },
        frontier: last && [keyOf(last[0], key!), ...(coversTies ? [keyOf(last[1], second)] : [])],
      };
    },
  };
}

function isPlain({ terms }: Atom): boolean {
  return terms.length <= 2 && terms.every(isVariable) && terms[0] !== terms[1];
}

function fieldAtom(source: Algebra, variable: Variable, subject: Variable): Atom | undefined {
  const atoms = source.kind === 'match' ? source.body.atoms : [];
  const [atom] = atoms;
  return atoms.length === 1 && isPlain(atom!) && atom!.terms.includes(variable) && atom!.terms.includes(subject)
    ? atom
    : undefined;
}

/** Whether the only condition, if any, asks for a language that every value in the index has. */
function isPassedByAll({ body: { conditions, negated } }: Match, index: OrderedIndex): boolean {
  const languageOf = (test: Expression): Expression | undefined =>
    typeof test === 'object' && test.operator === 'same' && (test.args[0] as Call).operator === 'lang'
      ? test.args[1]
      : undefined;
  return !negated.length && conditions.every((test) => index.hasOnlyLanguage(languageOf(test)));
}

function atomWith({ match }: { match: Algebra & { kind: 'match' } }, variable: Variable): Atom | undefined {
  return match.body.atoms
    .filter((atom) => isPlain(atom) && atom.terms.includes(variable))
    .sort((a, b) => a.terms.length - b.terms.length)[0];
}

function classAtom(input: Algebra, subject: Variable): Atom | undefined {
  const origin = originOf(input, subject);
  return origin && 'match' in origin
    ? origin.match.body.atoms.find(({ terms }) => terms.length === 1 && terms[0] === subject)
    : undefined;
}

/** In the order of their ids. Undefined if the class has no index. */
async function withoutValue(atom: Atom, index: OrderedIndex, run: Run): Promise<Term[] | undefined> {
  const members = await run.indexes!.of(predicateOf(atom), 0, 'id', run);
  if (!members) return undefined;
  const revisions = (): string => `${members.revision} ${index.revision}`;
  const [known, before] = [VALUELESS.get(index), revisions()];
  if (known?.members === members && known.revisions === before) return known.subjects;
  const [valued, lacking] = [new Set<Term>(), [] as Term[]];
  let seen = 0;
  for (const subject of index.subjects()) if (valued.add(subject) && ++seen % 16_384 === 0) await run.deadline.pause();
  for (const member of members.subjects()) {
    if (!valued.has(member)) lacking.push(member);
    if (++seen % 16_384 === 0) await run.deadline.pause();
  }
  const subjects = (await sortPausing(lacking.map(idSortKey), compareSortKeys, run.deadline)).map(({ term }) => term);
  if (revisions() !== before) return undefined;
  VALUELESS.set(index, { members, revisions: before, subjects });
  return subjects;
}
